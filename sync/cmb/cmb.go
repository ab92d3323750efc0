// Package cmb is the Chandy-Misra-Bryant kernel with deadlock avoidance by null
// messages, in the form of Miguel-Alonso's thesis (1995, §5.5.2).
//
// Each input channel has a clock, its sender's latest promise. An LP runs the
// events strictly before the least of them. Events leave out of timestamp order,
// so every batch carries its own promise. A null message is a promise alone: it
// is sent only when the LP is about to block, and only if it advances a clock.
//
// Choose it by name through package tram.
package cmb

import (
	"github.com/tramsim/tram/sync/internal/calendar"
	"github.com/tramsim/tram/sync/internal/core"
)

// Run drives one LP.
func Run(p *core.Process) {
	inputs, outputs := p.Neighbours()
	pace, stride := newPacer(p), p.Lookahead()
	for p.Running() {
		horizon, next := least(inputs, p), p.Next()
		ran, more := 0, false
		if !pace.holding() {
			// One lookahead at a time. An LP that ran all it could before sending
			// would take turns with its neighbours instead of running beside them.
			ran, more = p.Execute(calendar.Min(horizon, next.Plus(stride)))
		}
		// Whatever this LP runs from now on lies at or after floor.
		floor := calendar.Min(p.Next(), horizon)
		if !floor.Before(p.Until()) {
			floor = calendar.End
		}
		pace.step(ran, floor)
		promise(p, outputs, floor, false)
		if p.Receive(); more || !pace.holding() && p.Next().Before(calendar.Min(least(inputs, p), p.Until())) {
			continue
		}
		if horizon == least(inputs, p) || floor == calendar.End {
			promise(p, outputs, floor, true)
			pace.wait()
		}
	}
}

// least is the horizon: the least of the input clocks, or more where the
// reduction has shown that all LPs can leap over a time with no events.
func least(inputs []*core.Peer, p *core.Process) core.Stamp {
	clock := calendar.End
	for _, in := range inputs {
		clock = calendar.Min(clock, in.Clock)
	}
	return calendar.Max(clock, p.Safe())
}

// promise sends the pending batches, each with its promise, and if asked, null
// messages to the other outputs.
func promise(p *core.Process, outputs []*core.Peer, floor core.Stamp, nulls bool) {
	for _, out := range outputs {
		if nulls || out.Pending() {
			p.Promise(out, floor.Plus(out.Lookahead))
		}
	}
	p.Flush()
}
