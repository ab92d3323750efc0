package torusnet

import "github.com/tramsim/tram/sim"

const (
	sourceBits = 24
	serials    = 1 << 16 // the values of a packet's serial number
)

// A packet is a header, packed to travel in two registers.
type packet struct {
	origin uint64 // the low 40 bits of the cycle of its creation, above its source
	label  uint64 // serial<<48 | flits<<32 | goal
}

// The serial number tells apart the packets that one source accepts in one cycle.
func newPacket(now sim.Time, source sim.ID, goal place, flits, serial uint16) packet {
	return packet{uint64(now)<<sourceBits | uint64(source), uint64(serial)<<48 | uint64(flits)<<32 | uint64(goal)}
}

func (p packet) goal() place     { return place(p.label) }
func (p packet) flits() sim.Time { return sim.Time(uint16(p.label >> 32)) }
func (p packet) source() sim.ID  { return sim.ID(p.origin & (1<<sourceBits - 1)) }

// created is the cycle in which the packet was created, given any later one.
func (p packet) created(now sim.Time) sim.Time {
	return now - sim.Time((uint64(now)-p.origin>>sourceBits)&(1<<(64-sourceBits)-1))
}
