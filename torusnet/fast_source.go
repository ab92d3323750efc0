package torusnet

// This file is the default router's traffic source and injection queue.

import "github.com/tramsim/tram/sim"

// generate creates the packets of this cycle and books the next such event. With
// a trace, the event carries the position of the next row.
func (n *fast) generate(c *fastContext, r *FastRouter, event packet) {
	if n.trace != nil {
		rows := n.trace.from(c.Self())
		i := int(event.origin)
		for ; i < len(rows) && n.trace.rows[rows[i]].Cycle == c.Now(); i++ {
			row := &n.trace.rows[rows[i]]
			flits := n.flits
			if row.Flits != 0 {
				flits = uint16(row.Flits)
			}
			n.create(c, r, row.Dst, flits, int64(rows[i]))
		}
		n.bookRow(c, i)
		return
	}
	for {
		n.create(c, r, n.pattern(c.Self(), c.Rand()), n.flits, nextID)
		if gap := tick(&r.phase, n.gap, c.Rand()); gap > 0 {
			n.book(c, gap)
			return
		}
	}
}

func (n *fast) book(c *fastContext, gap sim.Time) {
	if gap < sim.Never-c.Now() {
		c.SendPriority(c.Self(), gap, n.kind(generation), FastMessage{})
	}
}

func (n *fast) bookRow(c *fastContext, i int) {
	if rows := n.trace.from(c.Self()); i < len(rows) {
		c.SendPriority(c.Self(), n.trace.rows[rows[i]].Cycle-c.Now(), n.kind(generation), FastMessage{packet{origin: uint64(i)}})
	}
}

// create puts a new packet in the injection queue, or rejects it.
func (n *fast) create(c *fastContext, r *FastRouter, to sim.ID, flits uint16, id int64) {
	p := newPacket(c.Now(), c.Self(), n.placeOf(to), flits, r.serial)
	if r.source.count == n.injectQueue {
		n.noteCreated(c, p, id, rejected)
		return
	}
	n.noteCreated(c, p, id, accepted)
	r.serial++
	r.link(&r.source, r.store(p), r.source.count == 0)
	r.source.count++
	r.sourceArea -= int64(c.Now())
	if !r.sourceBusy {
		r.sourceBusy = true
		if r.idleAt <= c.Now() {
			n.request(c, r, n.injection(), p)
		} else {
			c.SendPriority(c.Self(), r.idleAt-c.Now(), n.kind(offer), FastMessage{})
		}
	}
	r.sourceMax = max(r.sourceMax, r.source.count)
}

// injected takes the head off the injection queue. The port is busy with its flits.
func (n *fast) injected(c *fastContext, r *FastRouter) {
	flits := r.unlink(&r.source, r.source.last).flits()
	r.source.count--
	r.sourceArea += int64(c.Now())
	r.idleAt = c.Now() + flits
	r.sourceBusy = r.source.count > 0
	if r.sourceBusy {
		c.SendPriority(c.Self(), flits, n.kind(offer), FastMessage{})
	}
}
