package engine

import (
	"fmt"
	"slices"

	"github.com/tramsim/tram/internal/host"
	"github.com/tramsim/tram/internal/tally"
)

// merger puts the LPs' output in the order of a sequential run, and writes each
// record as soon as every LP has passed its time.
type merger struct {
	writers []tally.Writer
	from    []int64 // by LP: it will emit nothing more before this time
	passed  int64   // the least of them
	held    []record
	arrived int64
	due     []record

	// Runs of one model can share its writers. Their records are the same, so
	// each writes only those that no other has.
	seen   int64
	shared *int64
}

type record struct {
	host.Record
	arrival int64 // orders the records of one call
}

func newMerger(writers []tally.Writer, lps int, written *int64) *merger {
	return &merger{writers: writers, from: make([]int64, lps), shared: written}
}

func (m *merger) add(lp int, records []byte, from int64) (err error) {
	for len(records) > 0 {
		var r host.Record
		if r, records, err = host.ReadRecord(records); err != nil {
			return err
		}
		if r.Output < 1 || r.Output > len(m.writers) {
			return fmt.Errorf("LP %d wrote to an output that the monitor's model does not declare", lp)
		}
		m.held = append(m.held, record{r, m.arrived})
		m.arrived++
	}
	wasLast := m.from[lp] == m.passed
	m.from[lp] = max(m.from[lp], from)
	if !wasLast || slices.Min(m.from) == m.passed {
		return nil
	}
	m.passed = slices.Min(m.from)
	kept, due := m.held[:0], m.due[:0]
	for _, r := range m.held {
		if r.Phase <= host.Handle && r.Key.At < m.passed {
			due = append(due, r)
		} else {
			kept = append(kept, r)
		}
	}
	clear(m.held[len(kept):])
	m.held, m.due = kept, due
	return m.write(due)
}

func (m *merger) drain() error { return m.write(m.held) }

func (m *merger) write(records []record) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("writing the model's output: panic: %v", r)
		}
	}()
	slices.SortFunc(records, func(a, b record) int {
		if order := a.Compare(&b.Moment); order != 0 {
			return order
		}
		return int(a.arrival - b.arrival)
	})
	for _, r := range records {
		if m.seen++; m.seen <= *m.shared {
			continue
		}
		*m.shared = m.seen
		if err := m.writers[r.Output-1](r.Key.At, int(r.Entity), r.Value); err != nil {
			return err
		}
	}
	clear(records)
	return nil
}
