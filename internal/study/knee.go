package study

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// A knee is where a curve saturates: between two loads, either of which is nil if
// the curve has no such point.
type knee struct {
	name         string
	curve        Point // the settings that tell it from the others
	below, above *sample
	peak         *sample // the point that accepted most
	stuck        bool    // a run in between failed
}

// findKnees brackets the saturation point of each curve along a load.
func (c *Curves) findKnees() {
	l := c.layout
	if !slices.Contains(loadFlags, l.x) || l.axis.Names != nil || !slices.Contains(c.names(), saturatedFigure) {
		return
	}
	for _, curve := range c.curves() {
		k := &knee{name: curve.name}
		for _, flag := range except(c.varying, l.x) {
			k.curve = k.curve.With(flag, curve.marks[0].Value(flag))
		}
		slices.SortFunc(curve.marks, func(a, b mark) int { return cmp.Compare(l.at[a.Value(l.x)], l.at[b.Value(l.x)]) })
		for _, m := range curve.marks {
			row := c.rows[m.index]
			k.weigh(row)
			if k.above == nil && row.failure() == "" {
				k.narrow(row)
			}
		}
		c.knees = append(c.knees, k)
	}
}

func (k *knee) weigh(s *sample) {
	if accepted := s.interval(acceptedFigure).mean; accepted >= 0 && (k.peak == nil || accepted > k.peak.interval(acceptedFigure).mean) {
		k.peak = s
	}
}

func (k *knee) narrow(s *sample) {
	k.weigh(s)
	switch s.status() {
	case "ok":
		k.below = s
	case "failed":
		k.stuck = true
	default:
		k.above = s
	}
}

// middle returns the point half way through the bracket, if there is one.
func (k *knee) middle(m Model, x string) (Point, bool) {
	if k.below == nil || k.above == nil || k.stuck {
		return nil, false
	}
	low, _ := strconv.ParseFloat(k.below.Value(x), 64)
	high, _ := strconv.ParseFloat(k.above.Value(x), 64)
	value, err := m.Canonical(x, fmt.Sprintf("%.4g", (low+high)/2))
	at, _ := strconv.ParseFloat(value, 64)
	return k.below.With(x, value), err == nil && low < at && at < high
}
