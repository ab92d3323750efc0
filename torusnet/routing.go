package torusnet

// This file lists where a header may go next.

import (
	"fmt"
	"slices"

	"github.com/tramsim/tram/sim"
)

// A Route lists the hops that a packet may take from a router other than its
// destination. Of those that are free, the packet takes the first with the most
// room. A Route is asked again and again while the packet waits, and must give the
// same answer each time and change nothing.
type Route func(Header) []Hop

// Header is what a Route knows of a packet.
type Header struct {
	Src, Dst sim.ID
	At, From sim.ID // this router and the one before; at the source, both are Src
	VC       int    // the virtual channel that it came by; 0 at the source
	Hops     int    // links crossed so far
}

// A Hop is a neighbour, and a virtual channel of the link to it.
type Hop struct {
	To sim.ID
	VC int
}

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

func newRules(d Design, f *fabric) rules {
	r := rules{
		vcs: uint16(d.VCs), custom: d.Route, adaptive: d.Routing == adaptive, valiant: d.Routing == valiant,
		bubble: d.Avoid == bubble, dateline: d.Avoid == dateline, unguarded: d.Avoid == noRule,
	}
	if r.adaptive && !r.unguarded {
		r.escapes = uint8(d.escapeVCs())
	}
	if d.needsTables(f) {
		r.tables = newTables(f.adjacency())
	}
	return r
}

// options appends those of a header that is not yet home. They depend only on the
// header and its lane, which the search for deadlock relies on.
func (n *lab) options(all []option, self sim.ID, r *Station, in uint16, m *Message) []option {
	goal, first, end := m.packet.goal(), uint8(0), uint8(n.vcs)
	fresh := in == r.injection() // the ordered route starts here
	switch {
	case n.custom != nil:
		return n.customOptions(all, self, r, in, m)
	case n.adaptive:
		return n.adaptiveOptions(all, self, r, in, goal)
	case !n.valiant:
	case m.wire&secondLegFlag == 0:
		if goal = m.via(); !n.unguarded {
			end /= 2
		}
	default:
		if fresh = fresh || r.place == m.via(); !n.unguarded {
			first = end / 2
		}
	}
	if n.tables != nil {
		return append(all, option{port: n.tables.next(self, r, in, n.idOf(goal), fresh), first: first, end: end})
	}
	port := n.towards(r.place, goal)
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

// towards is the output of dimension order, on a mesh too.
func (f *fabric) towards(from, to place) uint8 {
	port := f.route(from, to)
	if d := &f.directions[port%maxPorts]; !f.isRing(port) {
		if port &^= 1; to&d.mask < from&d.mask {
			port++
		}
	}
	return port
}

// crosses reports whether the way round a ring uses the link between its last
// router and its first.
func (f *fabric) crosses(port uint8, from, to place) bool {
	mask := f.directions[port%maxPorts].mask
	return to&mask < from&mask == (port%2 == 0)
}

func (n *lab) adaptiveOptions(all []option, self sim.ID, r *Station, in uint16, goal place) []option {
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
			port := n.towards(at, goal)
			mask := n.directions[port%maxPorts].mask
			free.port, at = uint16(port), at&^mask|goal&mask
			all = append(all, free)
		}
		port := n.towards(r.place, goal)
		escape.port, escape.bubble = uint16(port), n.bubble && n.isRing(port)
		if n.dateline && n.isRing(port) {
			// A packet may come and go, so its class must follow from where it is.
			if escape.first, escape.end = 0, 1; n.crosses(port, r.place, goal) {
				escape.first, escape.end = 1, 2
			}
		}
	}
	if n.unguarded {
		return all
	}
	return append(all, escape)
}

func (n *lab) customOptions(all []option, self sim.ID, r *Station, in uint16, m *Message) []option {
	h := Header{Src: m.packet.source(), Dst: n.idOf(m.packet.goal()), At: self, From: self, Hops: int(m.hops())}
	if in != r.injection() {
		h.From, h.VC = sim.ID(r.ports[r.lanes[in].port].from), int(in%n.vcs)
	}
	if h.Hops >= min(1000+16*n.routers, maxHops) {
		panic(fmt.Sprintf("the Route has led a packet from %d over %d links without reaching %d", h.Src, h.Hops, h.Dst))
	}
	for _, hop := range n.custom(h) {
		port := slices.IndexFunc(r.ports, func(p port) bool { return sim.ID(p.to) == hop.To })
		if port < 0 || hop.To == nowhere {
			panic(fmt.Sprintf("the Route leads from router %d to %d, which is not a neighbour", self, hop.To))
		}
		if hop.VC < 0 || hop.VC >= int(n.vcs) {
			panic(fmt.Sprintf("the Route chose virtual channel %d, but they run from 0 to %d", hop.VC, n.vcs-1))
		}
		all = append(all, option{port: uint16(port), first: uint8(hop.VC), end: uint8(hop.VC + 1), bubble: n.bubble && n.isRing(uint8(port))})
	}
	if len(all) == 0 {
		panic(fmt.Sprintf("the Route has no hop from router %d towards %d", self, h.Dst))
	}
	return all
}
