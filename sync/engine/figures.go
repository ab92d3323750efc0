package engine

import (
	"errors"
	"fmt"

	"github.com/tramsim/tram/internal/blame"
	"github.com/tramsim/tram/internal/tally"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/sync/internal/lp"
)

// figures turns a run's sums into the model's results.
func figures(model *lp.Model, sums tally.Sums, end int64) (all []sim.Figure, err error) {
	defer blame.Catch(&err, "the model's Report function")
	if model.Report == nil {
		all = plainFigures(model.Ledger, sums)
	} else {
		all = model.Report((*sim.Totals)(model.Ledger.Totals(sums, end)))
	}
	seen := map[string]bool{}
	for _, f := range all {
		switch {
		case f.Name == "":
			return nil, errors.New("in the model's results, a figure has no name")
		case seen[f.Name]:
			return nil, fmt.Errorf("in the model's results, two figures have the name %q", f.Name)
		}
		seen[f.Name] = true
	}
	return all, nil
}

// ending asks the model whether it stopped the run itself.
func ending(model *lp.Model, sums tally.Sums, end int64) (e sim.Ending, err error) {
	if model.Ending == nil {
		return e, nil
	}
	defer blame.Catch(&err, "the model's Ending function")
	return model.Ending((*sim.Totals)(model.Ledger.Totals(sums, end))), nil
}

func plainFigures(ledger *tally.Plan, sums tally.Sums) (all []sim.Figure) {
	counters, histograms := ledger.Names()
	for i, name := range counters {
		all = append(all, sim.Figure{Name: name, Value: float64(sums.Counters[i])})
	}
	for i, name := range histograms {
		h := &sums.Histograms[i]
		all = append(all,
			sim.Figure{Name: name + "_count", Value: float64(h.Count)},
			sim.Figure{Name: name + "_mean", Value: h.Sum() / float64(max(h.Count, 1))},
			sim.Figure{Name: name + "_p50", Value: float64(h.Quantile(0.5))},
			sim.Figure{Name: name + "_p99", Value: float64(h.Quantile(0.99))},
			sim.Figure{Name: name + "_max", Value: float64(h.Max)})
	}
	return all
}
