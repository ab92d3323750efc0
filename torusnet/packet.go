package torusnet

import "github.com/tramsim/tram/sim"

const sourceBits = 24

// Packet is the model's event: a packet's header, packed to travel in two registers.
type Packet struct {
	origin uint64 // the low bits of the cycle of its creation, above its source
	body   uint64 // serial<<48 | flits<<32 | goal
}

// The serial number tells apart the packets that one source accepts in one cycle.
func newPacket(now sim.Time, source sim.ID, goal place, flits, serial uint16) Packet {
	return Packet{uint64(now)<<sourceBits | uint64(source), uint64(serial)<<48 | uint64(flits)<<32 | uint64(goal)}
}

func (p Packet) goal() place     { return place(p.body) }
func (p Packet) flits() sim.Time { return sim.Time(uint16(p.body >> 32)) }
func (p Packet) source() sim.ID  { return sim.ID(p.origin & (1<<sourceBits - 1)) }

// created is the cycle in which the packet was created, given any later one.
func (p Packet) created(now sim.Time) sim.Time {
	return now - sim.Time((uint64(now)-p.origin>>sourceBits)&(1<<(64-sourceBits)-1))
}
