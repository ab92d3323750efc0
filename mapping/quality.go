package mapping

import (
	"fmt"
	"slices"
)

// Quality tells how good a placement is. It counts links as the model lists
// them, so two entities that send to each other have two.
type Quality struct {
	Links int `json:"links"`  // between different entities
	Cut   int `json:"cut"`    // of those, between different nodes
	LPCut int `json:"lp_cut"` // between different LPs, on one node or two
	// Balance is the load of the busiest node over its fair share by speed: 1 is perfect.
	Balance float64 `json:"balance"`
	// MeanHops and MaxHops are over the cut links, along the machine's routes.
	MeanHops float64 `json:"hops_mean"`
	MaxHops  int     `json:"hops_max"`
	Entities []int   `json:"entities"` // on each node
}

// Measure returns the quality of a placement, which holds the LP of each entity.
func Measure(p Problem, lps []int32) (Quality, error) {
	if err := p.checkPlacement(lps); err != nil {
		return Quality{}, err
	}
	n := p.Machine.Len()
	q := Quality{Entities: make([]int, n), Balance: 1}
	for _, lp := range lps {
		q.Entities[int(lp)/p.LPsPerNode]++
	}
	speed := 0.0
	for node := range n {
		speed += p.Machine.Speed(node)
	}
	for node, count := range q.Entities {
		if count > 0 {
			q.Balance = max(q.Balance, float64(count)*speed/(float64(p.Entities)*p.Machine.Speed(node)))
		}
	}

	tables, hops := make([][]int, n), 0
	err := p.eachLink(func(from, to int) {
		q.Links++
		if lps[from] == lps[to] {
			return
		}
		q.LPCut++
		length := 0
		for at, end := int(lps[from])/p.LPsPerNode, int(lps[to])/p.LPsPerNode; at != end; length++ {
			if tables[at] == nil {
				tables[at] = p.Machine.NextHops(at)
			}
			at = tables[at][end]
		}
		q.Cut, q.MaxHops, hops = q.Cut+min(length, 1), max(q.MaxHops, length), hops+length
	})
	if err != nil {
		return Quality{}, err
	}
	if q.Cut > 0 {
		q.MeanHops = float64(hops) / float64(q.Cut)
	}
	return q, nil
}

func (p Problem) checkPlacement(lps []int32) error {
	if err := p.check(); err != nil {
		return err
	}
	if len(lps) != p.Entities {
		return fmt.Errorf("the placement has %d entities, but the model has %d", len(lps), p.Entities)
	}
	count := int32(p.lps())
	if e := slices.IndexFunc(lps, func(lp int32) bool { return lp < 0 || lp >= count }); e >= 0 {
		return fmt.Errorf("entity %d is placed on LP %d, outside 0 to %d", e, lps[e], count-1)
	}
	return nil
}
