package torusnet

// This file is the default router's cycle. A hop takes two events: the header's arrival
// (the thesis's STEP), and the release of the buffer that it left (PERMISSION).
// Launching needs none, as the cycle of a launch is known when it becomes certain.

// An event's kind is its priority, so the kernel runs the steps of a cycle in
// order: a release for each port, then an arrival for each port, then these.
const (
	offer      = iota // the injection port has become idle
	generation        // packets are created
	delivery          // a packet's last flit is consumed
	warmedUp          // the last cycle of the warm-up is over
)

func (n *fast) kind(k uint8) uint8 { return 2*n.ports + k }

// injection is the number of the injection port.
func (n *fast) injection() uint8 { return n.ports }

// release frees the buffer at the head of an output's queue, and so the port.
func (n *fast) release(c *fastContext, r *FastRouter, out uint8) {
	q := r.output(out)
	r.transitArea += int64(c.Now())
	if q.count--; q.count > 0 {
		// The new head was granted in an earlier cycle, so it is launched in this one.
		c.SendPriority(n.neighbour(c.Self(), r.place, out), 1, n.ports+out, FastMessage{r.unlink(q, q.last)})
	}
	if r.waiters > 0 {
		n.retry(c, r, out)
	}
}

// retry gives the headers that wait for an output their turn. Only a release can
// help them, and releases come first in a cycle, so they keep their seniority
// over the cycle's arrivals.
func (n *fast) retry(c *fastContext, r *FastRouter, out uint8) {
	before := r.waiting.last
	for range r.waiters {
		i := r.cells[before].next
		if in := r.cells[i].in; r.cells[i].out == out && n.hasRoom(r.output(out), in, out) {
			r.waiters--
			n.request(c, r, in, r.unlink(&r.waiting, before))
		} else {
			before = i
		}
	}
}

// request grants a header that waits in an input port, or leaves it waiting.
func (n *fast) request(c *fastContext, r *FastRouter, in uint8, p packet) {
	// A route is minimal, so a packet keeps its direction until its dimension is done.
	// The injection port has no dimension.
	out := in
	if (p.goal()^r.place)&n.directions[in%maxPorts].mask == 0 {
		out = n.route(r.place, p.goal())
	}
	if out == home {
		c.SendPriority(c.Self(), p.flits(), n.kind(delivery), FastMessage{p})
	} else if q := r.output(out); n.hasRoom(q, in, out) {
		q.count++
		r.transitMax = max(r.transitMax, q.count)
		r.transitArea -= int64(c.Now())
		if q.count == 1 {
			// It is launched in the next cycle, and waits at the neighbour from the one after.
			c.SendPriority(n.neighbour(c.Self(), r.place, out), 2, n.ports+out, FastMessage{p})
		} else {
			i := r.store(p)
			q = r.output(out)
			r.link(q, i, q.count == 2)
		}
	} else {
		r.hold(p, in, out)
		return
	}
	if in == n.injection() {
		n.injected(c, r)
	} else {
		c.SendPriority(n.neighbour(c.Self(), r.place, in^1), max(p.flits()-1, 1), in, FastMessage{})
	}
}

// hasRoom is the bubble rule: a packet that enters a ring must leave a buffer free.
func (n *fast) hasRoom(q *queue, in, out uint8) bool {
	return q.count < n.buffers-1 || q.count < n.buffers && in == out
}
