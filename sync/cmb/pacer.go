package cmb

import (
	"time"

	"github.com/tramsim/tram/sync/internal/calendar"
	"github.com/tramsim/tram/sync/internal/core"
)

// A pacer does three things that null messages cannot, by joining the global
// reduction now and then without ever waiting for it. It finds the end of a run
// whose events have run out. It leaps over long gaps between events, which null
// messages would cross one lookahead at a time. And it holds back an LP that no
// input restrains, whose events would otherwise pile up at slower ones.
type pacer struct {
	p *core.Process

	steps, events int  // since the LP last joined
	idle          int  // steps in a row without an event
	stalled       bool // the last wait brought nothing
	done          bool // the LP has run its last event

	mark      core.Stamp // the LP may run lead events past this until GVT reaches it
	sinceMark int
	lead      int
}

const (
	stepsPerRound  = 64
	eventsPerRound = 4 * core.Slice
	idleSteps      = 4

	// patience is how long a blocked LP waits before it joins a round anyway,
	// as another may be held back until that round ends.
	patience = 5 * time.Millisecond
)

func newPacer(p *core.Process) *pacer {
	return &pacer{p: p, lead: 4*eventsPerRound + 8*p.Work.Entities}
}

// holding reports whether the LP is too far ahead of the slowest to go on.
func (c *pacer) holding() bool { return c.sinceMark > c.lead && c.p.GVT().Before(c.mark) }

// eager reports whether the LP has more to hope for from a round than from its inputs.
func (c *pacer) eager() bool { return c.done || c.idle >= idleSteps || c.holding() }

// step accounts for one turn of the kernel's loop, and joins a round if it is time.
func (c *pacer) step(ran int, floor core.Stamp) {
	c.steps, c.events, c.sinceMark, c.idle = c.steps+1, c.events+ran, c.sinceMark+ran, c.idle+1
	if ran > 0 {
		c.idle = 0
	}
	if !c.p.GVT().Before(c.mark) {
		c.mark, c.sinceMark = calendar.Min(floor, c.p.Until()), 0
	}
	c.done = floor == calendar.End
	if c.p.Settled() && (c.eager() || c.stalled || c.steps >= stepsPerRound || c.events >= eventsPerRound) {
		c.p.Join()
		c.steps, c.events, c.stalled = 0, 0, false
	}
	if ran >= core.Slice {
		c.p.Poll()
	}
}

// wait blocks until a message comes.
func (c *pacer) wait() {
	switch {
	case !c.p.Running():
	case !c.p.Settled():
		c.p.Wait(0)
	case !c.eager():
		c.p.Wait(patience)
	}
	c.stalled = !c.p.Receive()
}
