package torusnet

import "github.com/tramsim/tram/sim"

// FastRouter is the state of one router of [NewFast]'s model. It is opaque.
type FastRouter struct {
	// With the 32 bytes that the kernel keeps in front of it, the state fills two
	// cache lines, and a hop that meets no contention touches only the first.
	outputs     [inlinePorts]queue
	place       place
	waiters     uint16 // the length of waiting
	transitMax  uint16
	transitArea int64 // the sum over cycles of occupied buffers, less now for each still occupied

	cells      []cell   // every packet that is stored here
	spare      uint16   // the first spare cell, plus one
	source     queue    // the injection queue
	serial     uint16   // of the next packet
	sourceArea int64    // as transitArea
	idleAt     sim.Time // when the injection port is free
	phase      float64  // the fraction of a cycle on the traffic generator's clock
	waiting    queue    // headers that have been refused, longest waiting first
	sourceMax  uint16
	sourceBusy bool // the head of the injection queue is waiting, or has its turn booked
}

// inlinePorts covers two dimensions. The queues of further ports are kept in the
// first cells.
const inlinePorts = 4

// A queue is a ring of cells, known by its last. For an output, count includes
// the packet that holds the port, which has left and has no cell.
type queue struct{ count, last uint16 }

type cell struct {
	packet  packet
	next    uint16
	in, out uint8 // of a waiting header
	output  queue // see inlinePorts
}

func (r *FastRouter) output(port uint8) *queue {
	if port < inlinePorts {
		return &r.outputs[port]
	}
	return &r.cells[port-inlinePorts].output
}

// store puts a packet in a spare cell. It may move the cells, and so the queues in them.
func (r *FastRouter) store(p packet) uint16 {
	if r.spare == 0 {
		r.cells = append(r.cells, cell{})
		r.spare = uint16(len(r.cells))
	}
	i := r.spare - 1
	r.spare, r.cells[i].packet = r.cells[i].next, p
	return i
}

// hold keeps a header that has been refused.
func (r *FastRouter) hold(p packet, in, out uint8) {
	i := r.store(p)
	r.cells[i].in, r.cells[i].out = in, out
	r.link(&r.waiting, i, r.waiters == 0)
	r.waiters++
}

// link adds a cell at the tail of a ring.
func (r *FastRouter) link(q *queue, i uint16, empty bool) {
	last := q.last
	if empty {
		last = i
	}
	added, tail := &r.cells[i], &r.cells[last]
	added.next = i
	added.next, tail.next, q.last = tail.next, i, i
}

// unlink removes the cell after another from a ring, and returns its packet.
func (r *FastRouter) unlink(q *queue, after uint16) packet {
	before := &r.cells[after]
	i, last := before.next, q.last
	c := &r.cells[i]
	if i == last {
		last = after
	}
	before.next, q.last = c.next, last
	c.next, r.spare = r.spare, i+1
	return c.packet
}

// head is the first packet of a ring that is not empty.
func (r *FastRouter) head(q queue) packet { return r.cells[r.cells[q.last].next].packet }

// each visits the n cells of a ring in order.
func (r *FastRouter) each(q queue, n int, visit func(*cell)) {
	for i := q.last; n > 0; n-- {
		i = r.cells[i].next
		visit(&r.cells[i])
	}
}
