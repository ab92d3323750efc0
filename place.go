package tram

import "github.com/tramsim/tram/mapping"

// Place returns the LP of each entity, as a parallel kernel would place it under
// the options, and the problem that [mapping.Measure] and [mapping.Write] need.
// Its error is an *InputError.
func (s *Simulation) Place(o Options) (mapping.Problem, []int32, error) {
	o, err := o.complete()
	if err != nil {
		return mapping.Problem{}, nil, err
	}
	problem, lps, err := s.place(o)
	if err != nil {
		return mapping.Problem{}, nil, &InputError{err}
	}
	return problem, lps, nil
}
