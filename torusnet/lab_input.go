package torusnet

// This file is the input-buffered router.
//
// Flits and credits travel in bursts, one a cycle, and an event stands for a whole
// burst at the time of its first. The receiver may count them all at once: it
// uses at most one a cycle, so each has come by the time that it is used. A hop
// that meets no contention thus takes two events, however long the packet.

import "github.com/tramsim/tram/sim"

// passThrough is a short cut for the commonest hop of dimension order: a whole
// packet finds its buffer empty and can go straight on. If so it does just what
// arrive and forward would, but stores nothing.
func (n *lab) passThrough(c *labContext, r *Router, m Message) bool {
	in, flits, now := m.lane(), m.packet.flits(), c.Now()
	l := &r.lanes[in]
	p := &r.ports[l.port]
	if (m.packet.goal()^r.place)&n.directions[l.port%maxPorts].mask == 0 || l.buffer.head != 0 ||
		sim.Time(m.count()) != flits || max(p.inFreeAt, p.outFreeAt) > now {
		return false
	}
	out, cost := in, n.cost(&m)
	if n.hasChoice {
		out = n.straightOn(r, in, int32(cost))
	}
	o := &r.lanes[out]
	if o.taken || o.credits < int32(cost) {
		return false
	}
	o.credits -= int32(cost)
	p.inFreeAt = now + flits
	n.occupy(p, now, flits)
	m.burst += oneHop
	c.SendPriority(sim.ID(p.to), n.hop, c.Priority(), m.onto(out, uint16(flits)))
	c.SendPriority(sim.ID(p.from), n.link, n.kind(creditKind), signal(in, cost))
	return true
}

// straightOn is the lane that choose would give a packet that keeps its direction,
// if that lane has room for the whole of it.
func (n *lab) straightOn(r *Router, in uint16, cost int32) (out uint16) {
	port := r.lanes[in].port
	first, end, ring := port*n.vcs, (port+1)*n.vcs, n.isRing(uint8(port))
	if half := first + n.vcs/2; n.dateline && ring && in < half {
		end = half
	} else if n.dateline && ring {
		first = half
	}
	if n.bubble && ring {
		cost *= 2 // for any lane but its own
	}
	out, most := in, int32(0)
	for i := first; i < end; i++ {
		if l := &r.lanes[i]; l.credits > most && !l.taken && (i == in || l.credits >= cost) {
			out, most = i, l.credits
		}
	}
	return out
}

// forward sends a burst from the front of a lane if it can. If not, a wake-up is
// booked, or the credit that will book one is marked as wanted.
func (n *lab) forward(c *labContext, r *Router, in uint16) bool {
	l, now := &r.lanes[in], c.Now()
	from, s := &r.ports[l.port], r.first(l)
	if from.inFreeAt > now {
		n.wake(c, r, from.inFreeAt)
		return false
	}
	out, ok := n.outputOf(c, r, in, &s.message)
	if !ok {
		return false
	}
	if l.flitsLeft == 0 {
		l.flitsLeft, l.out = uint16(s.message.packet.flits()), out
		n.noteGranted(c, r, in, out, &s.message)
	}
	o := &r.lanes[out]
	to, count, cost := &r.ports[o.port], s.flits, n.cost(&s.message)
	if n.wormhole {
		count = uint16(min(int32(count), o.credits))
		cost = count
	}
	m, cycles := s.message, sim.Time(count)
	s.flits, l.flitsLeft, from.inFreeAt = s.flits-count, l.flitsLeft-count, now+cycles
	n.occupy(to, now, cycles)

	if out != r.injection() {
		o.credits, o.taken = o.credits-int32(cost), l.flitsLeft > 0
		delay := n.hop
		if n.storeAndForward {
			delay += cycles - 1
		}
		c.SendPriority(sim.ID(to.to), delay, n.arrivalKind(o.port), m.onto(n.across(r, out), count))
	} else if l.flitsLeft == 0 {
		c.SendPriority(c.Self(), cycles, n.kind(deliverKind), m)
	}
	if in != r.injection() {
		l.gauge.add(-int64(count), now, n.warmup)
		c.SendPriority(sim.ID(from.from), n.link, n.kind(creditKind), signal(n.across(r, in), cost))
	} else if l.flitsLeft == 0 {
		n.injected(c, r, cycles)
	}

	if l.flitsLeft > 0 {
		s.message.burst |= bodyFlag
	} else {
		r.pop(&l.buffer)
	}
	// The end of a long packet frees a lane that others may have been refused.
	if r.canSend(l) || m.isBody() && l.flitsLeft == 0 && r.line != noLane {
		n.wake(c, r, now+cycles)
	}
	return true
}

// outputOf returns the lane through which the front of another can leave now.
func (n *lab) outputOf(c *labContext, r *Router, in uint16, m *Message) (out uint16, ok bool) {
	switch {
	case m.isBody():
		out = r.lanes[in].out
	case r.isHome(m):
		out = r.injection()
	default:
		return n.choose(c, r, in, m)
	}
	o := &r.lanes[out]
	switch p := &r.ports[o.port]; {
	case o.credits == 0:
		p.wanted = true
	case p.outFreeAt > c.Now():
		n.wake(c, r, p.outFreeAt)
	default:
		return out, true
	}
	return 0, false
}

// credit comes last in a cycle, so that all those of one cycle are there when the
// next begins and the arbiter can be fair.
func (n *lab) credit(c *labContext, r *Router, m Message) {
	l := &r.lanes[m.lane()]
	l.credits += int32(m.count())
	if r.line != noLane && r.ports[l.port].wanted {
		r.ports[l.port].wanted = false
		n.wake(c, r, c.Now()+1)
	}
}

// wake makes sure that the arbiter runs at some later cycle, or sooner, when those
// who still wait will ask again. A wake-up that is not needed changes nothing.
func (n *lab) wake(c *labContext, r *Router, at sim.Time) {
	if r.wakeAt <= c.Now() || at < r.wakeAt {
		r.wakeAt = at
		c.SendPriority(c.Self(), at-c.Now(), 0, Message{})
	}
}
