package study

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tramsim/tram/internal/report"
	"github.com/tramsim/tram/sim"
)

// Record is what a study keeps of a run.
type Record struct {
	Error  string         `json:"error,omitempty"` // why it failed; then it has nothing else
	Config report.Config  `json:"config,omitempty"`
	Ended  string         `json:"ended,omitempty"`
	Digest string         `json:"digest,omitempty"`
	Model  report.Figures `json:"model,omitempty"`
	Engine report.Figures `json:"engine,omitempty"`

	RollbackLengths []int64 `json:"rollback_lengths,omitempty"` // how many undid 1, 2-3, 4-7, ... events
}

// ParseRecord reads what tram run --json prints.
func ParseRecord(text []byte) Record {
	var r Record
	var lists struct {
		Engine struct {
			RollbackLengths []struct{ Count int64 } `json:"rollback_lengths"`
		}
	}
	// A model may print to standard output. The result is the last thing there.
	text = text[bytes.LastIndex(text, []byte("\n{\n"))+1:]
	err := json.Unmarshal(text, &r)
	if err == nil {
		err = json.Unmarshal(text, &lists)
	}
	if err != nil {
		return Record{Error: fmt.Sprintf("the run's output is not its JSON: %v", err)}
	}
	for _, bin := range lists.Engine.RollbackLengths {
		r.RollbackLengths = append(r.RollbackLengths, bin.Count)
	}
	return r
}

// NewRecord makes the record of a run in this process.
func NewRecord(run report.Run) Record {
	var text bytes.Buffer
	if err := run.JSON(&text); err != nil {
		return Record{Error: err.Error()}
	}
	return ParseRecord(text.Bytes())
}

// figure returns NaN for a name that is not there.
func figure(figures report.Figures, name string) float64 {
	if i := slices.IndexFunc(figures, func(f sim.Figure) bool { return f.Name == name }); i >= 0 {
		return figures[i].Value
	}
	return math.NaN()
}

// addNames appends the names of the figures that are not yet there.
func addNames(names []string, figures report.Figures) []string {
	for _, f := range figures {
		if !slices.Contains(names, f.Name) {
			names = append(names, f.Name)
		}
	}
	return names
}

// exact writes a number for a program to read, and nothing for one that is missing.
func exact(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return ""
	case size == 0 || size >= 1e-4 && size < 1e15:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// shown writes a number for people, and nothing for one that is missing.
func shown(format string, v float64) string {
	if exact(v) == "" {
		return ""
	}
	return fmt.Sprintf(format, v)
}
