package tram

import (
	"fmt"
	"time"

	"github.com/tramsim/tram/internal/job"
	"github.com/tramsim/tram/node"
	"github.com/tramsim/tram/sim"
)

// Ending tells why a run stopped.
type Ending string

// The ways in which a run ends. A model may name others; see sim.Model.Ending.
const (
	Until   Ending = "until"   // it reached the end time
	Drained Ending = "drained" // no event was left

	stopped Ending = "stopped" // a leg of a course; a user never sees it
)

// Result is what a run gave.
type Result struct {
	// These never depend on the kernel, the machine or the mapping.
	Ended   Ending
	Detail  string // the model's explanation of an ending of its own
	End     sim.Time
	Digest  string // hashes each entity's committed events, in order, and the totals
	Figures []sim.Figure

	// The rest tells how the run went.
	Kernel    Kernel // never Auto
	Choice    string // under Auto, the reason for Kernel and the number of LPs
	Nodes     int
	Wall      time.Duration // all of Run
	Boot      time.Duration // the part spent starting and wiring nodes
	Total     Work          // sums of LPs, but for Barriers, Rounds and Deadlocks, which all LPs share
	LPs       []Work        // node by node
	Forwarded int64         // frames relayed by a node in between
	Links     []LinkTraffic

	Checkpoints int      // written
	Recoveries  int      // from a lost node
	Migrations  int      // occasions on which entities moved
	Migrated    int      // entities moved, over all of them
	Inherited   int64    // of Total.Committed, the events that came with a resumed checkpoint
	Leasing     *Leasing // nil under any kernel but Lease
}

// Work is an account of what an LP did.
type Work struct {
	Entities int

	Committed  int64 // events
	Speculated int64 // events run with their entity saved
	RolledBack int64 // events undone
	Rollbacks  int64 // times that an entity was rolled back

	Messages     int64 // to other LPs, of all kinds
	RemoteEvents int64 // in those messages, anti-messages included
	AntiMessages int64
	NullMessages int64
	Barriers     int64
	Rounds       int64 // of the global reduction: barriers, GVT rounds or CMB's checks

	Steps     int64 // of the stepped kernel's clock
	Deadlocks int64 // that DDR recovered from
	Coasted   int64 // events run again, silently, from an older saved state
	Reprieved int64 // sends that lazy cancellation found were right after all

	PeakHistory, PeakHistoryBytes int64 // the most events and bytes held for rollback
	// RollbackLengths counts the rollbacks that undid 1, 2-3, 4-7, ... events. The
	// last takes all longer ones.
	RollbackLengths [16]int64

	// The wall time from the first event to the last: in handlers, calendar and
	// rollback; blocked; and packing, sending and receiving.
	Simulating, Waiting, Synchronizing time.Duration
}

// LinkTraffic is what one direction of a link carried.
type LinkTraffic struct {
	From, To      string // names of nodes
	Frames, Bytes int64
}

// Figure returns the result with a given name, and whether there is one.
func (r *Result) Figure(name string) (float64, bool) {
	for _, f := range r.Figures {
		if f.Name == name {
			return f.Value, true
		}
	}
	return 0, false
}

func newResult(o Options, from *job.Result, stats node.Stats) *Result {
	r := &Result{
		Ended: Until, End: sim.Time(from.End), Digest: fmt.Sprintf("%016x", from.Digest), Figures: from.Figures,
		Kernel: o.Kernel, Nodes: o.Machine.Len(), Boot: stats.Boot, Forwarded: int64(stats.Forwarded),
	}
	if from.Timelines != nil {
		job.Align(from.Timelines)
		o.taps.Timelines(from.Timelines)
	}
	if from.Drained {
		r.Ended = Drained
	}
	if e := from.Ending; e.Name != "" {
		r.Ended, r.End, r.Detail = Ending(e.Name), e.At, e.Detail
	}
	if from.Stopped {
		r.Ended = stopped
	}
	for _, w := range from.LPs {
		r.LPs = append(r.LPs, Work(w))
		r.Total.add(Work(w))
	}
	for _, l := range stats.Links {
		r.Links = append(r.Links, LinkTraffic{o.Machine.Name(l.From), o.Machine.Name(l.To), int64(l.Frames), int64(l.Bytes)})
	}
	return r
}

// Efficiency is the share of the events run that were not rolled back.
func (w Work) Efficiency() float64 {
	if w.RolledBack == 0 {
		return 1
	}
	return float64(w.Committed) / float64(w.Committed+w.RolledBack)
}

// addEarlier adds the work of an earlier leg, where add takes that of another LP.
func (w *Work) addEarlier(o Work) {
	was := *w
	w.add(o)
	w.Entities, w.Barriers, w.Rounds, w.Deadlocks = was.Entities, was.Barriers+o.Barriers, was.Rounds+o.Rounds, was.Deadlocks+o.Deadlocks
	w.PeakHistory, w.PeakHistoryBytes = max(was.PeakHistory, o.PeakHistory), max(was.PeakHistoryBytes, o.PeakHistoryBytes)
}

func (w *Work) add(o Work) {
	w.Entities += o.Entities
	w.Committed += o.Committed
	w.Speculated += o.Speculated
	w.RolledBack += o.RolledBack
	w.Rollbacks += o.Rollbacks
	w.Messages += o.Messages
	w.RemoteEvents += o.RemoteEvents
	w.AntiMessages += o.AntiMessages
	w.NullMessages += o.NullMessages
	w.Barriers = max(w.Barriers, o.Barriers)
	w.Rounds = max(w.Rounds, o.Rounds)
	w.Steps += o.Steps
	w.Deadlocks = max(w.Deadlocks, o.Deadlocks)
	w.Coasted += o.Coasted
	w.Reprieved += o.Reprieved
	w.PeakHistory += o.PeakHistory
	w.PeakHistoryBytes += o.PeakHistoryBytes
	for i, n := range o.RollbackLengths {
		w.RollbackLengths[i] += n
	}
	w.Simulating += o.Simulating
	w.Waiting += o.Waiting
	w.Synchronizing += o.Synchronizing
}
