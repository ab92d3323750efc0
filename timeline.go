package tram

import (
	"time"

	"github.com/tramsim/tram/internal/job"
	"github.com/tramsim/tram/sim"
)

// Timeline is the progress of one LP, recorded if [Options.Timeline] is set. Each
// list holds a few thousand entries at most.
type Timeline struct {
	// Whole covers the run, thinned evenly.
	Whole []Sample
	// Detail has every start and end of a spell of simulating or waiting, for a
	// while from the middle of the run, or from its start if it has no end time.
	Detail []Sample
	// Windows is the work between rounds of the global reduction. A long run
	// keeps evenly spaced stretches of them, under SPED the same on every LP.
	Windows []Window
	// Peers are the LPs that this one has links to. Nil means all.
	Peers []int
}

// Sample is the state of an LP at a moment. Its counts are from the start of the run.
type Sample struct {
	Wall               time.Duration // since the first LP began to simulate
	Clock              sim.Time      // the LP has run what it has before this; a rollback lowers it
	Waiting            time.Duration
	Rounds, RolledBack int64
}

// Window is what an LP did between two rounds: under SPED, two barriers.
type Window struct {
	Round                int64
	Events, RemoteEvents int64
	Simulating           time.Duration
}

// LPs start together but for scheduling. Starts further apart than this tell of
// computers whose clocks differ.
const clockSkew = 100 * time.Millisecond

func newTimelines(from []job.Timeline) (all []Timeline) {
	if from == nil {
		return nil
	}
	first, last := from[0].Start, from[0].Start
	for _, t := range from {
		first, last = min(first, t.Start), max(last, t.Start)
	}
	for _, t := range from {
		late := time.Duration(t.Start - first)
		if time.Duration(last-first) > clockSkew {
			late = 0
		}
		samples := func(from []job.Sample) (to []Sample) {
			for _, s := range from {
				to = append(to, Sample{s.Wall + late, sim.Time(s.Clock), s.Waiting, s.Rounds, s.RolledBack})
			}
			return to
		}
		line := Timeline{Whole: samples(t.Whole), Detail: samples(t.Detail), Peers: t.Peers}
		for _, w := range t.Windows {
			line.Windows = append(line.Windows, Window(w))
		}
		all = append(all, line)
	}
	return all
}
