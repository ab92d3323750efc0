package study

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tramsim/tram/internal/page"
	"github.com/tramsim/tram/internal/plot"
	"github.com/tramsim/tram/internal/report"
	"github.com/tramsim/tram/internal/suggest"
	"github.com/tramsim/tram/sim"
)

// Curves are the results of a sweep.
type Curves struct {
	*Sweep
	rows  []*sample
	knees []*knee
}

func (c *Curves) marks() (marks []mark) {
	for i, r := range c.rows {
		marks = append(marks, mark{Point: r.Point, index: i})
	}
	return marks
}

func (c *Curves) layout() layout {
	x := c.x
	if i := slices.IndexFunc(c.varying, func(flag string) bool { return slices.Contains(loadFlags, flag) }); x == "" && i >= 0 {
		x = c.varying[i]
	}
	return arrange(c.marks(), cmp.Or(x, chooseX(c.marks(), c.varying)), c.varying)
}

// names returns those of the model's figures.
func (c *Curves) names() (names []string) {
	for _, row := range c.rows {
		for _, r := range row.runs {
			if r != nil {
				names = addNames(names, r.Model)
			}
		}
	}
	return names
}

// plotted returns the figures to show: those asked for, a network's, or the first few.
func (c *Curves) plotted() []string {
	names, wanted := c.names(), c.figures
	if wanted == nil {
		if wanted = []string{"offered", "accepted", "latency_mean", "latency_p99"}; !slices.Contains(names, "latency_mean") {
			return names[:min(len(names), 6)]
		}
	}
	return slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return !slices.Contains(names, name) })
}

// unknownFigures warns of figures that were asked for in vain. Only a run tells which a model has.
func unknownFigures(wanted, names []string) (warnings []string) {
	for _, name := range wanted {
		if names != nil && !slices.Contains(names, name) {
			warnings = append(warnings, "Not plotted: "+suggest.Unknown("figure", name, names).Error())
		}
	}
	return warnings
}

// Check returns an error if any run failed.
func (c *Curves) Check() error {
	failed := slices.DeleteFunc(slices.Clone(c.rows), func(r *sample) bool { return r.failure() == "" })
	if len(failed) == 0 {
		return nil
	}
	return fmt.Errorf("%d of %s failed; the first is %s: %s", len(failed), report.Plural(len(c.rows), "point"), command(c.model.Name, failed[0].Point), failed[0].failure())
}

func (i interval) String() string {
	switch {
	case math.IsNaN(i.mean):
		return ""
	case math.IsNaN(i.half) || i.half == 0:
		return report.Number(i.mean)
	}
	digits := min(max(1-int(math.Floor(math.Log10(i.half))), 0), 12) // two of the interval
	return fmt.Sprintf("%.*f ± %.*f", digits, i.mean, digits, i.half)
}

func (c *Curves) table() page.Table {
	figures := c.plotted()
	rows := [][]string{slices.Concat(c.varying, figures, []string{"status"})}
	x := c.layout().x
	for _, curve := range groupBy(c.marks(), slices.DeleteFunc(slices.Clone(c.varying), func(flag string) bool { return flag == x })) {
		for _, m := range curve.marks {
			var cells []string
			for _, flag := range c.varying {
				cells = append(cells, m.Value(flag))
			}
			for _, name := range figures {
				cells = append(cells, c.rows[m.index].interval(name).String())
			}
			rows = append(rows, append(cells, c.rows[m.index].status()))
		}
	}
	return page.Table{Align: strings.Repeat("l", len(c.varying)) + strings.Repeat("r", len(figures)) + "l", Rows: rows}
}

func (c *Curves) kneeTable() page.Table {
	if c.knees == nil {
		return page.Table{}
	}
	x := c.layout().x
	rows := [][]string{{"curve", "saturation", "accepted just below", "most accepted"}}
	for _, k := range c.knees {
		row := []string{k.name, "", "", ""}
		switch {
		case k.below != nil && k.above != nil:
			row[1], row[2] = fmt.Sprintf("between %s %s and %s", x, k.below.Value(x), k.above.Value(x)), k.below.interval("accepted").String()
		case k.below != nil:
			row[1] = fmt.Sprintf("not reached by %s %s", x, k.below.Value(x))
		case k.above != nil:
			row[1] = fmt.Sprintf("already at %s %s", x, k.above.Value(x))
		}
		if k.above != nil && k.above.status() != "saturated" {
			row[1] += " (" + k.above.status() + ")"
		}
		if k.peak != nil {
			row[3] = k.peak.interval("accepted").String()
		}
		rows = append(rows, row)
	}
	return dropEmptyColumns(page.Table{Align: "llrr", Rows: rows})
}

func (c *Curves) method() string {
	text := "Means over " + report.Plural(len(c.seeds), "seed")
	if len(c.seeds) > 1 {
		text += ", with 95% confidence intervals"
	}
	if warmups := groupBy(c.marks(), []string{warmupFlag}); len(warmups) > 1 {
		text += "; each point's warm-up is discarded"
	} else if warmup := c.rows[0].Value(warmupFlag); warmup != "" && warmup != "0" {
		text += "; a warm-up of " + warmup + " is discarded"
	}
	return text + "."
}

func (c *Curves) warnings() []string {
	warnings := unknownFigures(c.figures, c.names())
	if slices.ContainsFunc(c.rows, func(r *sample) bool { return slices.Contains(r.runs, nil) }) {
		warnings = append(warnings, "The sweep was stopped before its end. The same command goes on from here.")
	}
	if err := c.Check(); err != nil {
		warnings = append(warnings, "FAILED: "+err.Error())
	}
	return warnings
}

// Text writes a row for each point, and the saturation points.
func (c *Curves) Text(w io.Writer) error {
	table, knees := c.table(), c.kneeTable()
	text := c.method() + "\n" + report.Table(table.Align, table.Rows)
	if knees.Rows != nil {
		text += "\n" + report.Table(knees.Align, knees.Rows)
	}
	for _, warning := range c.warnings() {
		text += warning + "\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

// intervals returns the mean of each figure, followed by its half-width as NAME_ci95.
func (s *sample) intervals(names []string) (all report.Figures) {
	for _, name := range names {
		i := s.interval(name)
		all = append(all, sim.Figure{Name: name, Value: i.mean}, sim.Figure{Name: name + "_ci95", Value: i.half})
	}
	return all
}

// JSON writes the results as one object.
func (c *Curves) JSON(w io.Writer) error {
	type point struct {
		Settings map[string]string `json:"settings"`
		Command  string            `json:"command"` // less the seed
		Status   string            `json:"status"`
		Error    string            `json:"error,omitempty"`
		Seeds    int               `json:"seeds"`
		Model    report.Figures    `json:"model"`
	}
	type saturation struct {
		Curve string `json:"curve"`
		Flag  string `json:"flag"`
		Below *point `json:"below"`
		Above *point `json:"above"`
	}
	names, x := c.names(), c.layout().x
	describe := func(s *sample) *point {
		if s == nil {
			return nil
		}
		return &point{settingsOf(s.Point), command(c.model.Name, s.Point), s.status(), s.failure(), len(s.measured()), s.intervals(names)}
	}
	all := struct {
		Format     int          `json:"format"`
		Model      string       `json:"model"`
		Seeds      []string     `json:"seeds"`
		Points     []*point     `json:"points"`
		Saturation []saturation `json:"saturation,omitempty"`
	}{Format: 1, Model: c.model.Name, Seeds: c.seeds}
	for _, r := range c.rows {
		all.Points = append(all.Points, describe(r))
	}
	for _, k := range c.knees {
		all.Saturation = append(all.Saturation, saturation{k.name, x, describe(k.below), describe(k.above)})
	}
	return report.WriteJSON(w, all)
}

func (c *Curves) tables() (_, _ [][]string) {
	points := sheet{flags: c.flags, texts: []string{"status", "error", "seeds"}, prefixes: []string{""}}
	runs := sheet{flags: c.flags, texts: []string{"seed", "error", "digest", "ended"}, prefixes: []string{""}}
	names := c.names()
	for _, r := range c.rows {
		points.add(r.Point, []string{r.status(), r.failure(), strconv.Itoa(len(r.measured()))}, r.intervals(names))
		for i, run := range r.runs {
			if run != nil {
				runs.add(r.Point, []string{c.seeds[i], run.Error, run.Digest, run.Ended}, run.Model)
			}
		}
	}
	return points.cells(), runs.cells()
}

func (c *Curves) page() page.Page {
	l, names := c.layout(), c.names()
	curves := page.Section{Title: "Curves"}
	for i, chart := range l.charts[:min(len(l.charts), mostCharts)] {
		for j, name := range c.plotted() {
			if len(l.at) < 2 || name == "offered" && c.figures == nil {
				continue
			}
			lines := plot.Lines{Title: titled(name, chart.name), X: l.axis, Y: plot.Axis{Label: name}, Series: l.series(chart, c.plotPoint(name))}
			if strings.HasPrefix(name, "latency") {
				lines.Y.Zero, lines.Y.Max = true, c.ceiling(chart, name)
			}
			file := numbered(name, i, len(l.charts))
			if slices.ContainsFunc(curves.Figures, func(f page.Figure) bool { return f.Name == file }) {
				file = numbered(file, j, 0)
			}
			curves.Figures = append(curves.Figures, page.Figure{Name: file, Chart: lines})
		}
		if c.knees != nil && slices.Contains(names, "accepted") && slices.Contains(names, "latency_mean") {
			curves.Figures = append(curves.Figures, page.Figure{Name: numbered("latency-throughput", i, len(l.charts)), Chart: c.latencyByThroughput(l, chart)})
			curves.Text = "Latency can grow without bound past saturation, so its axis is cut off at three times the highest unsaturated value."
		}
	}
	fixed := c.rows[0].without(append(slices.Clone(c.varying), warmupFlag)...)
	p := page.Page{
		Title: "tram sweep " + c.model.Name, Intro: []string{fixed.String(), c.method()}, Warnings: c.warnings(),
		Sections: []page.Section{curves, {Title: "Saturation", Table: c.kneeTable()}, {Title: "Points", Table: c.table()}},
	}
	if len(l.charts) > mostCharts {
		p.Warnings = append(p.Warnings, tooManyCharts(l))
	}
	return p
}

func (c *Curves) plotPoint(name string) func(mark) plot.Point {
	return func(m mark) plot.Point {
		i := c.rows[m.index].interval(name)
		return plot.Point{Y: i.mean, Low: i.mean - i.half, High: i.mean + i.half}
	}
}

// ceiling keeps saturated points from flattening the rest of a chart.
func (c *Curves) ceiling(chart group, name string) (top float64) {
	for _, m := range chart.marks {
		if v := c.rows[m.index].interval(name).mean; c.rows[m.index].status() == "ok" && v > 0 {
			top = max(top, 3*v)
		}
	}
	return top
}

func (c *Curves) latencyByThroughput(l layout, chart group) plot.Chart {
	series := l.series(chart, c.plotPoint("latency_mean"))
	for i, s := range l.series(chart, c.plotPoint("accepted")) {
		for j, p := range s.Points {
			series[i].Points[j].X = p.Y
		}
	}
	return plot.Lines{
		Title: titled("Latency against throughput", chart.name), Series: series,
		X: plot.Axis{Label: "accepted (flits per router per cycle)", Zero: true},
		Y: plot.Axis{Label: "mean latency (cycles)", Zero: true, Max: c.ceiling(chart, "latency_mean")},
	}
}
