package lp

// A timer is cancelled by a veto: an event with the timer's own key, but for the
// odd sequence number just below. Nothing can come between the two, so the veto
// need only tell its entity to pass over the next event. As a veto is an ordinary
// send, rollback and checkpoints need to know nothing of timers.

import "github.com/tramsim/tram/internal/host"

func (p *process[S, E]) veto(timer host.Key) {
	timer.Seq--
	timer.Dst = p.placeOf(timer.Sender()).Index
	p.vetoes, p.careful = true, true
	p.outgoing = event[E]{Key: timer}
	p.dispatch(p.config.Self, &p.outgoing)
}

// vetoed takes in a veto or the timer behind it, and reports whether e was either.
// In between, the entity's own sequence number is odd.
func (p *process[S, E]) vetoed(e *event[E]) bool {
	seq := &p.entities[e.Dst].vitals.Seq
	was := *seq & 1
	*seq = *seq&^1 | e.Seq&1
	return was|e.Seq&1 != 0
}
