package engine

import (
	"errors"
	"fmt"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/job"
	"github.com/tramsim/tram/internal/pack"
	"github.com/tramsim/tram/internal/tally"
	"github.com/tramsim/tram/sync/internal/core"
)

// Monitor is the starting process's side of a run: it plans the run, and puts
// the LPs' reports together.
type Monitor struct {
	model    *Model
	plan     *core.Plan
	progress func(now int64) error
	output   *merger
	sums     tally.Sums
	fault    *job.Fault
	result   job.Result
	finished int
	now      int64
}

// NewMonitor plans a run, or tells why the model cannot be run so. If progress
// is not nil, it is told the simulated time now and then, and the run waits
// while it runs. written counts the records that the model's outputs have had.
func NewMonitor(model *Model, s job.Settings, written *int64, progress func(now int64) error) (*Monitor, error) {
	k, err := find(s.Kernel)
	if err != nil {
		return nil, err
	}
	plan, err := core.NewPlan(model, s)
	if err == nil && k.check != nil {
		err = k.check(plan)
	}
	if err != nil {
		return nil, err
	}
	plan.Progress = progress != nil
	lps := len(plan.Parent)
	return &Monitor{
		model: model, plan: plan, progress: progress, output: newMerger(model.Ledger.Outputs(), lps, written),
		sums: model.Ledger.NewSums(), result: job.Result{LPs: make([]job.Work, lps)},
	}, nil
}

// Lookahead is the least lookahead between two LPs.
func (m *Monitor) Lookahead() int64 { return m.plan.Lookahead }

// Input is what each node must pass to Work.
func (m *Monitor) Input() ([]byte, error) { return msgpack.Marshal(m.plan) }

// Receive takes in a report from a node.
func (m *Monitor) Receive(msg []byte) error {
	var r core.Report
	if err := msgpack.Unmarshal(msg, &r); err != nil {
		return fmt.Errorf("a damaged report: %w", err)
	}
	if int(r.LP) >= len(m.result.LPs) {
		return fmt.Errorf("a report from LP %d, of %d", r.LP, len(m.result.LPs))
	}
	if o := r.Outcome; o != nil {
		if len(o.Sums.Counters) > len(m.sums.Counters) || len(o.Sums.Histograms) > len(m.sums.Histograms) {
			return errors.New("the model declares more in its Ledger on a node than in the monitor")
		}
		m.finished++
		m.fault = job.Earlier(m.fault, o.Fault)
		m.sums.Merge(o.Sums)
		m.result.Drained, m.result.End, m.result.LPs[r.LP] = o.Drained, o.End, o.Work
		m.result.Digest += o.Digest
		if o.Timeline != nil {
			if m.result.Timelines == nil {
				m.result.Timelines = make([]job.Timeline, len(m.result.LPs))
			}
			m.result.Timelines[r.LP] = *o.Timeline
		}
	} else if r.LP == 0 && m.progress != nil {
		m.now = max(m.now, r.Now)
		if err := m.progress(m.now); err != nil {
			return err
		}
	}
	return m.output.add(int(r.LP), r.Records, r.From)
}

// Result writes the last of the output and returns the result, or the earliest fault.
func (m *Monitor) Result() (*job.Result, error) {
	if m.finished != len(m.result.LPs) {
		return nil, fmt.Errorf("only %d of %d LPs reported their results", m.finished, len(m.result.LPs))
	}
	if m.fault != nil {
		return nil, m.fault
	}
	if err := m.output.drain(); err != nil {
		return nil, err
	}
	m.result.Digest = pack.Scramble(m.sums.Stir(m.result.Digest))
	var err error
	if m.result.Figures, err = figures(m.model, m.sums, m.result.End); err == nil {
		m.result.Ending, err = ending(m.model, m.sums, m.result.End)
	}
	return &m.result, err
}
