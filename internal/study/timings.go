package study

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/tramsim/tram/internal/page"
	"github.com/tramsim/tram/internal/predict"
	"github.com/tramsim/tram/internal/report"
	"github.com/tramsim/tram/sim"
)

// Timings are the results of an experiment.
type Timings struct {
	*Experiment
	rows    []*row
	flags   []string // that any point sets
	varying []string // those of them that tell points apart
}

// A row is a point with its runs.
type row struct {
	cell
	base *row
	runs []*Record // by turn; nil if not run

	prediction  *predict.Prediction
	unpredicted error
}

func newTimings(e *Experiment) *Timings {
	t := &Timings{Experiment: e}
	values := map[string]map[string]bool{}
	for _, c := range e.cells {
		r := &row{cell: c, runs: make([]*Record, e.Repeat)}
		t.rows = append(t.rows, r)
		r.base = t.rows[c.baseline]
		for _, s := range c.Point {
			if values[s.Flag] == nil {
				values[s.Flag], t.flags = map[string]bool{}, append(t.flags, s.Flag)
			}
		}
	}
	order := []Role{Workload, Kernel, Tuning, Machine}
	slices.SortStableFunc(t.flags, func(a, b string) int {
		return slices.Index(order, e.model.role(a)) - slices.Index(order, e.model.role(b))
	})
	for _, flag := range t.flags {
		for _, r := range t.rows {
			if e.model.applies(flag, r.Value(syncFlag)) {
				values[flag][r.Value(flag)] = true
			}
		}
		if len(values[flag]) > 1 || flag == syncFlag {
			t.varying = append(t.varying, flag)
		}
	}
	return t
}

func (t *Timings) name(r *row) string { return r.label(t.varying) }

// good returns the runs that ended well.
func (r *row) good() []*Record {
	return slices.DeleteFunc(slices.Clone(r.runs), func(run *Record) bool { return run == nil || run.Error != "" })
}

// failure tells why a point's times are not to be used, if they are not.
func (r *row) failure() string {
	baseline := r.base.good()
	for _, run := range r.runs {
		switch {
		case run == nil:
		case run.Error != "":
			return run.Error
		case len(baseline) > 0 && run.Digest != baseline[0].Digest:
			return fmt.Sprintf("the digests differ: this gave %s, and seq %s", run.Digest, baseline[0].Digest)
		}
	}
	return ""
}

func (r *row) status() string {
	switch {
	case r.failure() != "":
		return "failed"
	case len(r.good()) == 0:
		return "not run"
	case len(r.base.good()) == 0:
		return "unchecked" // seq failed, so there is no digest to hold it to
	case len(r.good()) < len(r.runs):
		return "unfinished"
	}
	return "ok"
}

// A spread sums up the runs of a point. It is NaN if there are none.
type spread struct{ median, low, high float64 }

// A metric is a number that a run has, given its baseline of the same turn, or NaN.
type metric func(run, base *Record) float64

func (r *row) spread(of metric) spread {
	var values []float64
	for turn, run := range r.runs {
		if run != nil && r.failure() == "" {
			if v := of(run, cmp.Or(r.base.runs[turn], &Record{})); exact(v) != "" {
				values = append(values, v)
			}
		}
	}
	if values == nil {
		return spread{math.NaN(), math.NaN(), math.NaN()}
	}
	return spread{report.Median(values), slices.Min(values), slices.Max(values)}
}

func engine(name string) metric {
	return func(run, _ *Record) float64 { return figure(run.Engine, name) }
}

var wall = engine("wall_seconds")

func speedUp(run, base *Record) float64 { return wall(base, nil) / wall(run, nil) }

// share is the percentage that one figure is of the sum of some.
func share(part string, whole ...string) metric {
	return func(run, _ *Record) float64 {
		sum := 0.0
		for _, name := range whole {
			sum += figure(run.Engine, name)
		}
		return 100 * figure(run.Engine, part) / sum
	}
}

func timeShare(activity string) metric {
	return share(activity+"_seconds", "simulating_seconds", "waiting_seconds", "synchronizing_seconds")
}

var (
	activities         = []string{"simulating", "waiting", "synchronizing"}
	nullShare          = share("null_messages", "messages")
	unbatchedNullShare = share("null_messages", "null_messages", "remote_events") // as if each event were a message
	efficiency         = share("events_committed", "events_committed", "events_rolled_back")
)

// summary is a point's own figures, by the names that CSV and JSON give them.
func (r *row) summary() (all report.Figures) {
	add := func(name string, v float64) { all = append(all, sim.Figure{Name: name, Value: v}) }
	addSpread := func(name string, s spread) {
		add(name, s.median)
		add(name+"_min", s.low)
		add(name+"_max", s.high)
	}
	add("runs", float64(len(r.good())))
	addSpread("wall_seconds", r.spread(wall))
	addSpread("speed_up", r.spread(speedUp))
	for _, a := range activities {
		add(a+"_percent", r.spread(timeShare(a)).median)
	}
	add("null_percent", r.spread(nullShare).median)
	add("null_percent_unbatched", r.spread(unbatchedNullShare).median)
	return all
}

func (r *row) first() *Record { return append(r.good(), &Record{})[0] }

// medians returns the median of each of the engine's figures.
func (r *row) medians() (all report.Figures) {
	for _, f := range r.first().Engine {
		all = append(all, sim.Figure{Name: f.Name, Value: r.spread(engine(f.Name)).median})
	}
	return all
}

// Check returns an error if any point failed.
func (t *Timings) Check() error {
	var first error
	failures := 0
	for _, r := range t.rows {
		if why := r.failure(); why != "" {
			failures++
			first = cmp.Or(first, fmt.Errorf("%s: %s", t.name(r), why))
		}
	}
	if failures > 0 {
		return fmt.Errorf("%d of %s failed; the first is %w", failures, report.Plural(len(t.rows), "point"), first)
	}
	for _, r := range t.rows {
		if r.unpredicted != nil {
			return fmt.Errorf("the estimate failed: %w", r.unpredicted)
		}
	}
	return nil
}

func (t *Timings) warnings() (all []string) {
	nodes, unfinished := 0, false
	for _, r := range t.rows {
		if r.Crowded {
			nodes = max(nodes, r.Nodes)
		}
		unfinished = unfinished || r.status() == "not run" || r.status() == "unfinished"
	}
	if nodes > 0 {
		all = append(all, report.Crowding(nodes, runtime.GOMAXPROCS(0))+" Such speed-ups are marked * in the table.")
	}
	if all = append(all, unknownFigures(t.figures, addNames(nil, t.rows[0].first().Model))...); unfinished {
		all = append(all, "The study was stopped before its end. The same command goes on from here.")
	}
	return all
}

// verdict says how the digests came out.
func (t *Timings) verdict() string {
	if err := t.Check(); err != nil {
		return "FAILED: " + err.Error()
	}
	return "Every run gave the digest of seq."
}

func (t *Timings) table() page.Table {
	header := slices.Concat(t.varying, []string{"time", "spread", "speed-up", "waiting", "null messages", "barriers", "rollbacks", "efficiency", "status"})
	rows := [][]string{header}
	for _, r := range t.rows {
		var cells []string
		for _, flag := range t.varying {
			cells = append(cells, r.Value(flag))
		}
		time, ratio, extent := r.spread(wall), ratioText(r.spread(speedUp).median), ""
		if r.Crowded && ratio != "" {
			ratio = "*" + ratio
		}
		if time.low < time.high {
			extent = fmt.Sprintf("%.3f–%.3f", time.low, time.high)
		}
		where := func(figure, text string) string {
			if r.spread(engine(figure)).high > 0 {
				return text
			}
			return ""
		}
		count := func(figure string) string {
			return where(figure, report.Number(math.Round(r.spread(engine(figure)).median)))
		}
		rows = append(rows, append(cells, shown("%.3f s", time.median), extent, ratio,
			where("messages", shown("%.0f%%", r.spread(timeShare("waiting")).median)),
			where("null_messages", shown("%.1f%%", r.spread(nullShare).median)), count("barriers"), count("rollbacks"),
			where("events_speculated", shown("%.1f%%", r.spread(efficiency).median)), r.status()))
	}
	return dropEmptyColumns(page.Table{Align: strings.Repeat("l", len(t.varying)) + "rrrrrrrrl", Rows: rows})
}

// ratioText keeps two digits of a small ratio.
func ratioText(v float64) string {
	if v > 0 && v < 0.1 {
		return fmt.Sprintf("%#.2g", v)
	}
	return shown("%.2f", v)
}

func dropEmptyColumns(t page.Table) page.Table {
	for i := len(t.Align) - 1; i >= 0; i-- {
		if !slices.ContainsFunc(t.Rows[1:], func(row []string) bool { return row[i] != "" }) {
			t.Align = t.Align[:i] + t.Align[i+1:]
			for j, row := range t.Rows {
				t.Rows[j] = slices.Delete(row, i, i+1)
			}
		}
	}
	return t
}

// Text writes a row for each point.
func (t *Timings) Text(w io.Writer) error {
	table := t.table()
	text := fmt.Sprintf("%s\n%s; median of %d\n%s", t.Title, report.Computer(), t.Repeat, report.Table(table.Align, table.Rows))
	for _, s := range t.estimates() {
		text += "\n" + s.Title + "\n" + report.Table(s.Table.Align, s.Table.Rows)
	}
	_, err := fmt.Fprintf(w, "%s\n%s\n", text, strings.Join(append(t.warnings(), t.verdict()), "\n"))
	return err
}

func column(flag string) string { return strings.ReplaceAll(flag, "-", "_") }

func settingsOf(p Point) map[string]string {
	settings := map[string]string{}
	for _, s := range p {
		settings[column(s.Flag)] = s.Value
	}
	return settings
}

// JSON writes the results as one object.
func (t *Timings) JSON(w io.Writer) error {
	type point struct {
		Settings   map[string]string   `json:"settings"`
		Command    string              `json:"command"`
		Status     string              `json:"status"`
		Error      string              `json:"error,omitempty"`
		Crowded    bool                `json:"more_nodes_than_cores"`
		Summary    report.Figures      `json:"summary"`
		Runs       []*Record           `json:"runs"`
		Prediction *predict.Prediction `json:"prediction,omitempty"`
	}
	all := struct {
		Format   int      `json:"format"`
		Title    string   `json:"title"`
		Model    string   `json:"model"`
		Computer string   `json:"computer"`
		Repeat   int      `json:"repeat"`
		Warnings []string `json:"warnings,omitempty"`
		Points   []point  `json:"points"`
	}{1, t.Title, t.model.Name, report.Computer(), t.Repeat, t.warnings(), nil}
	for _, r := range t.rows {
		all.Points = append(all.Points, point{settingsOf(r.Point), command(t.model.Name, r.Point), r.status(), r.failure(), r.Crowded, r.summary(), r.runs, r.prediction})
	}
	return report.WriteJSON(w, all)
}

func (t *Timings) tables() (_, _ [][]string) {
	points := sheet{flags: t.flags, texts: []string{"status", "error", "digest", "ended", "more_nodes_than_cores"}, prefixes: []string{"", "engine_", "model_"}}
	runs := sheet{flags: t.flags, texts: []string{"turn", "error", "digest", "ended"}, prefixes: []string{"engine_", "model_"}}
	for _, r := range t.rows {
		first := r.first()
		points.add(r.Point, []string{r.status(), r.failure(), first.Digest, first.Ended, strconv.FormatBool(r.Crowded)}, r.summary(), r.medians(), first.Model)
		for turn, run := range r.runs {
			if run != nil {
				runs.add(r.Point, []string{strconv.Itoa(turn + 1), run.Error, run.Digest, run.Ended}, run.Engine, run.Model)
			}
		}
	}
	return points.cells(), runs.cells()
}
