package torusnet

// This file is a router's traffic source and injection queue.

import "github.com/tramsim/tram/sim"

// generate creates the packets of this cycle and books the next such event. With
// a trace, the event carries the position of the next row.
func (n *network) generate(c *context, r *Router, event Packet) {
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

func (n *network) book(c *context, gap sim.Time) {
	if gap < sim.Never-c.Now() {
		c.SendPriority(c.Self(), gap, n.kind(generation), Packet{})
	}
}

func (n *network) bookRow(c *context, i int) {
	if rows := n.trace.from(c.Self()); i < len(rows) {
		c.SendPriority(c.Self(), n.trace.rows[rows[i]].Cycle-c.Now(), n.kind(generation), Packet{origin: uint64(i)})
	}
}

// create puts a new packet in the injection queue, or rejects it.
func (n *network) create(c *context, r *Router, to sim.ID, flits uint16, id int64) {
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
	if !r.sourceTaken {
		r.sourceTaken = true
		if r.idleAt <= c.Now() {
			n.request(c, r, n.injection(), p)
		} else {
			c.SendPriority(c.Self(), r.idleAt-c.Now(), n.kind(offer), Packet{})
		}
	}
	r.sourceMax = max(r.sourceMax, r.source.count)
}

// injected takes the head off the injection queue. The port is busy with its flits.
func (n *network) injected(c *context, r *Router) {
	flits := r.unlink(&r.source, r.source.last).flits()
	r.source.count--
	r.sourceArea += int64(c.Now())
	r.idleAt = c.Now() + flits
	if r.sourceTaken = r.source.count > 0; r.sourceTaken {
		c.SendPriority(c.Self(), flits, n.kind(offer), Packet{})
	}
}
