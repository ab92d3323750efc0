package torusnet

// This file lists where a header may go next.

import "github.com/tramsim/tram/sim"

// An option is a range of the virtual channels of an output.
type option struct {
	port       uint16
	first, end uint8
	kind       uint8
	bubble     bool // a packet that enters the ring must leave room for another
}

const (
	plainOption    = iota
	adaptiveOption // safe only because an escapeOption follows
	escapeOption   // taken only if none before it has room
)

// rules is the routing and the deadlock rule of a design.
type rules struct {
	vcs     uint16
	escapes uint8 // under adaptive routing, the first so many channels
	custom  Route
	tables  *tables // nil if the ordered route is by dimension

	adaptive, valiant           bool
	bubble, dateline, unguarded bool
}

func newRules(d Design, t *Topology) rules {
	r := rules{
		vcs: uint16(d.VCs), custom: d.Route, adaptive: d.Routing == adaptive, valiant: d.Routing == valiant,
		bubble: d.Avoid == bubble, dateline: d.Avoid == dateline, unguarded: d.Avoid == noRule,
	}
	if r.adaptive && !r.unguarded {
		r.escapes = uint8(d.escapeVCs())
	}
	if d.needsTables(t) {
		r.tables = newTables(t.adjacency())
	}
	return r
}

// options appends those of a header that is not yet home. They depend only on the
// header and its lane, which the search for deadlock relies on.
func (n *lab) options(all []option, self sim.ID, r *Router, in uint16, m *Message) []option {
	goal, first, end := m.packet.goal(), uint8(0), uint8(n.vcs)
	fresh := in == r.injection() // the ordered route starts here
	switch {
	case n.custom != nil:
		return n.customOptions(all, self, r, in, m)
	case n.adaptive:
		return n.adaptiveOptions(all, self, r, in, goal)
	case n.valiant && m.burst&secondLegFlag == 0:
		goal = m.via()
		if !n.unguarded {
			end /= 2
		}
	case n.valiant:
		fresh = fresh || r.place == m.via()
		if !n.unguarded {
			first = end / 2
		}
	}
	if n.tables != nil {
		return append(all, option{port: n.tables.next(self, r, in, n.idOf(goal), fresh), first: first, end: end})
	}
	port := n.ordered(r.place, goal)
	if n.dateline && n.isRing(port) {
		// A packet keeps the class that it entered the ring with. Those that cross the
		// dateline never reach the far side of the ring, so neither class has a cycle.
		half := (first + end) / 2
		crosses := n.crosses(port, r.place, goal)
		if !fresh && r.lanes[in].port == uint16(port) {
			crosses = in-uint16(port)*n.vcs >= uint16(half)
		}
		if crosses {
			first = half
		} else {
			end = half
		}
	}
	return append(all, option{port: uint16(port), first: first, end: end, bubble: n.bubble && n.isRing(port)})
}

// ordered is the output of dimension order, on a mesh too.
func (t *Topology) ordered(from, to place) uint8 {
	port := t.route(from, to)
	if d := &t.directions[port%maxPorts]; !t.isRing(port) {
		port &^= 1
		if to&d.mask < from&d.mask {
			port++
		}
	}
	return port
}

// crosses reports whether the way round a ring uses the link between its last
// router and its first.
func (t *Topology) crosses(port uint8, from, to place) bool {
	mask := t.directions[port%maxPorts].mask
	return to&mask < from&mask == (port%2 == 0)
}

func (n *lab) adaptiveOptions(all []option, self sim.ID, r *Router, in uint16, goal place) []option {
	free, escape := option{first: n.escapes, end: uint8(n.vcs), kind: adaptiveOption}, option{end: n.escapes, kind: escapeOption}
	if n.unguarded {
		free.kind = plainOption
	}
	if n.tables != nil {
		// Up-down is safe only for a packet that keeps to it, so there is no way back.
		escaped := in != r.injection() && in%n.vcs < uint16(n.escapes)
		if !escaped {
			all = n.tables.shortest(all, free, self, r, sim.ID(goal))
		}
		escape.port = n.tables.next(self, r, in, sim.ID(goal), !escaped)
	} else {
		for at := r.place; at != goal; {
			port := n.ordered(at, goal)
			mask := n.directions[port%maxPorts].mask
			free.port, at = uint16(port), at&^mask|goal&mask
			all = append(all, free)
		}
		port := n.ordered(r.place, goal)
		escape.port, escape.bubble = uint16(port), n.bubble && n.isRing(port)
		if n.dateline && n.isRing(port) {
			// A packet may come and go, so its class must follow from where it is.
			escape.first, escape.end = 0, 1
			if n.crosses(port, r.place, goal) {
				escape.first, escape.end = 1, 2
			}
		}
	}
	if n.unguarded {
		return all
	}
	return append(all, escape)
}
