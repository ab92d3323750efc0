// Package job holds what the root package and the kernels say to each other:
// the settings of a run, and what came of it.
package job

import (
	"time"

	"github.com/tramsim/tram/sim"
)

// Settings says how to run a model.
type Settings struct {
	Kernel     string
	Seed       uint64
	Until      int64
	Labour     int64 // steps of synthetic work in each event
	Tuning     Tuning
	LPsPerNode int
	Placement  []int32 // the LP of each entity; LP l is on node l / LPsPerNode
	Machine    [][]int // the neighbours of each node
	Timeline   bool    // each LP records one
	SlowLinks  bool    // the machine gives some link a delay or a rate
}

// Work is one LP's account of a run. Users see it as tram.Work, which describes it.
type Work struct {
	Entities int

	Committed, Speculated, RolledBack, Rollbacks       int64
	Messages, RemoteEvents, AntiMessages, NullMessages int64
	Barriers, Rounds                                   int64

	Steps, Deadlocks, Coasted, Reprieved, PeakHistory, PeakHistoryBytes int64
	RollbackLengths                                                     [16]int64

	Simulating, Waiting, Synchronizing time.Duration
}

// Result is what a run gave.
type Result struct {
	Drained bool
	End     int64
	Digest  uint64
	Figures []sim.Figure
	Ending  sim.Ending
	LPs     []Work

	Timelines []Timeline // by LP, if they were recorded
}
