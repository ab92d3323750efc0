package study

// The statistics of a sweep: means over seeds, and saturation points.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A sample is a point of a sweep with its runs.
type sample struct {
	Point
	runs []*Record // by seed; nil if not run
}

// An interval is a mean with half the width of its 95% confidence interval.
// Each is NaN if there are too few values for it.
type interval struct{ mean, half float64 }

func confidence(values []float64) interval {
	n := float64(len(values))
	switch {
	case n == 0:
		return interval{math.NaN(), math.NaN()}
	case n == 1:
		return interval{values[0], math.NaN()}
	case slices.Min(values) == slices.Max(values):
		return interval{values[0], 0}
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return interval{mean, distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)}
}

// measured returns the runs whose figures count: a run that the model cut short,
// as in a deadlock, measured something else.
func (s *sample) measured() []*Record {
	return slices.DeleteFunc(slices.Clone(s.runs), func(r *Record) bool { return r == nil || r.Error != "" || cutShort(r) })
}

func cutShort(r *Record) bool { return r.Error == "" && r.Ended != "until" && r.Ended != "drained" }

func (s *sample) interval(name string) interval {
	var values []float64
	for _, r := range s.measured() {
		if v := figure(r.Model, name); exact(v) != "" {
			values = append(values, v)
		}
	}
	return confidence(values)
}

func (s *sample) failure() string {
	for _, r := range s.runs {
		if r != nil && r.Error != "" {
			return r.Error
		}
	}
	return ""
}

// saturated goes by most of the seeds.
func (s *sample) saturated() bool { return s.interval(saturatedFigure).mean > 0.5 }

func (s *sample) status() string {
	switch short := slices.IndexFunc(s.runs, func(r *Record) bool { return r != nil && cutShort(r) }); {
	case s.failure() != "":
		return "failed"
	case short >= 0:
		return s.runs[short].Ended
	case slices.Contains(s.runs, nil):
		return "unfinished"
	case s.saturated():
		return "saturated"
	}
	return "ok"
}

// A knee is where a curve saturates: between two loads, either of which is nil if
// the curve has no such point.
type knee struct {
	name         string
	below, above *sample
	peak         *sample // the point of the grid that accepted most
	stuck        bool    // a run in between failed
}

// findKnees brackets the saturation point of each curve along a load.
func (c *Curves) findKnees() {
	l := c.layout()
	if !slices.Contains(loadFlags, l.x) || l.axis.Names != nil || !slices.Contains(c.names(), saturatedFigure) {
		return
	}
	for _, curve := range groupBy(c.marks(), slices.DeleteFunc(slices.Clone(c.varying), func(flag string) bool { return flag == l.x })) {
		k := &knee{name: curve.name}
		slices.SortFunc(curve.marks, func(a, b mark) int { return cmp.Compare(l.at[a.Value(l.x)], l.at[b.Value(l.x)]) })
		for _, m := range curve.marks {
			row := c.rows[m.index]
			if accepted := row.interval("accepted").mean; accepted >= 0 && (k.peak == nil || accepted > k.peak.interval("accepted").mean) {
				k.peak = row
			}
			if k.above == nil && row.failure() == "" {
				k.narrow(row)
			}
		}
		c.knees = append(c.knees, k)
	}
}

func (k *knee) narrow(s *sample) {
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
