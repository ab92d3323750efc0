package study

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/tramsim/tram/internal/predict"
	"github.com/tramsim/tram/internal/report"
)

// Bench is what an experiment runs on.
type Bench struct {
	// Time makes one run, with the computer to itself.
	Time func(ctx context.Context, model string, p Point) Record
	// Predict estimates the speed-up of a workload.
	Predict func(ctx context.Context, model string, p Point, nodes []int) (*predict.Prediction, error)
	Folder  *Folder
	Log     io.Writer
}

// Commands lists the points as commands.
func (e *Experiment) Commands() (all []string) {
	for _, c := range e.cells {
		all = append(all, command(e.model.Name, c.Point))
	}
	return all
}

func command(model string, p Point) string { return "tram run " + model + " " + p.String() }

// Run makes the runs that the folder lacks. Computers drift, so the points take
// turns: each runs once, close to its baseline, before any runs again. If it is
// stopped, it returns the cause with the results so far.
func (e *Experiment) Run(ctx context.Context, b Bench) (*Timings, error) {
	t := newTimings(e)
	kept, total := 0, len(e.cells)*e.Repeat
	for turn := range e.Repeat {
		for i, c := range e.cells {
			if t.rows[i].runs[turn] = b.Folder.find(turnName(turn, c.Shape), e.model.Name, c.Point).Run; t.rows[i].runs[turn] != nil {
				kept++
			}
		}
	}
	_, _ = fmt.Fprintf(b.Log, "%s: %s, %s each", e.Title, report.Plural(len(e.cells), "point"), report.Plural(e.Repeat, "run"))
	if kept > 0 {
		_, _ = fmt.Fprintf(b.Log, "; %d of the %d are kept from before", kept, total)
	}
	_, _ = fmt.Fprintln(b.Log)
	for turn := range e.Repeat {
		for i, c := range e.cells {
			row := t.rows[i]
			if row.runs[turn] != nil || row.failure() != "" {
				continue
			}
			record := e.time(ctx, b, c.Point)
			if ctx.Err() != nil {
				return t, context.Cause(ctx)
			}
			row.runs[turn] = &record
			if err := b.Folder.keep(turnName(turn, c.Shape), e.model.Name, c.Point, entry{Run: &record}); err != nil {
				return t, err
			}
			outcome := shown("%.3f s", figure(record.Engine, "wall_seconds"))
			if why := row.failure(); why != "" {
				outcome = "FAILED: " + why
			}
			_, _ = fmt.Fprintf(b.Log, "[%d/%d] %s: %s\n", turn*len(e.cells)+i+1, total, t.name(row), outcome)
		}
	}
	return t, e.estimate(ctx, b, t)
}

// turnName tells the nodes too, since under a launcher no flag need do so.
func turnName(turn int, s Shape) string {
	return fmt.Sprintf("turn %d on %s", turn+1, report.Plural(s.Nodes, "node"))
}

func (e *Experiment) time(ctx context.Context, b Bench, p Point) Record {
	if e.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, e.Timeout)
		defer cancel()
	}
	record := b.Time(ctx, e.model.Name, p)
	if record.Error != "" && ctx.Err() != nil {
		record.Error = "it took longer than the time limit of " + e.Timeout.Round(time.Millisecond).String()
	}
	return record
}

// estimate adds a prediction to each baseline, if the file asks for them.
func (e *Experiment) estimate(ctx context.Context, b Bench, t *Timings) (err error) {
	nodes := slices.Compact(slices.Sorted(slices.Values(e.predict)))
	kind := fmt.Sprint("predict ", nodes)
	for _, row := range t.rows {
		if nodes == nil || row.base != row || row.failure() != "" {
			continue
		}
		if row.prediction = b.Folder.find(kind, e.model.Name, row.Point).Prediction; row.prediction != nil {
			continue
		}
		if row.prediction, err = b.Predict(ctx, e.model.Name, row.without(syncFlag), nodes); ctx.Err() != nil {
			return context.Cause(ctx)
		} else if err != nil {
			row.unpredicted = err
		} else if err := b.Folder.keep(kind, e.model.Name, row.Point, entry{Prediction: row.prediction}); err != nil {
			return err
		}
	}
	return nil
}
