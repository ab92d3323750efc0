package torusnet

// This file is the output-queued router of fast_router.go, with every option: a lane
// has a transit queue of its own, and room for one header at the far end.

import "github.com/tramsim/tram/sim"

// enqueue grants the header in a lane, if there is a transit queue with room for it.
func (n *lab) enqueue(c *labContext, r *Router, in uint16) bool {
	l := &r.lanes[in]
	header, out := &r.first(l).message, r.injection()
	if !r.isHome(header) {
		var ok bool
		if out, ok = n.choose(c, r, in, header); !ok {
			return false
		}
	}
	n.noteGranted(c, r, in, out, header)
	m := r.pop(&l.buffer)
	flits := m.packet.flits()
	if o := &r.lanes[out]; out == r.injection() {
		c.SendPriority(c.Self(), flits, n.kind(deliverKind), m)
	} else {
		if o.credits == n.room {
			n.launch(c, r, out, m, c.Now()+1)
		} else {
			r.push(&o.queue, m, 0)
		}
		o.credits--
		o.gauge.add(1, c.Now(), n.warmup)
	}
	if in == r.injection() {
		n.injected(c, r, flits)
		return true
	}
	delay := max(flits-1, 1)
	if n.storeAndForward {
		delay = 1 // the flits have crossed already
	}
	c.SendPriority(sim.ID(r.ports[l.port].from), delay, n.releaseKind(l.port), signal(n.across(r, in), 0))
	return true
}

// launch books the link for a packet, from some cycle or as soon after as it is free.
func (n *lab) launch(c *labContext, r *Router, out uint16, m Message, ready sim.Time) {
	port, flits := r.lanes[out].port, m.packet.flits()
	p := &r.ports[port]
	start := max(ready, p.outFreeAt)
	n.occupy(p, start, flits)
	arrival := start + 1
	if n.storeAndForward {
		arrival = p.outFreeAt
	}
	c.SendPriority(sim.ID(p.to), arrival-c.Now(), n.arrivalKind(port), m.onto(n.across(r, out), uint16(flits)))
}

// release frees the buffer at the head of a transit queue.
func (n *lab) release(c *labContext, r *Router, out uint16) {
	o := &r.lanes[out]
	o.credits++
	o.gauge.add(-1, c.Now(), n.warmup)
	if o.queue.head != 0 {
		n.launch(c, r, out, r.pop(&o.queue), c.Now())
	}
	if p := &r.ports[o.port]; p.wanted {
		p.wanted = false
		n.arbitrate(c, r)
	}
}
