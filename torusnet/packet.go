package torusnet

import "github.com/tramsim/tram/sim"

const sourceBits = 24

// Packet is the model's event: a packet's header, in 16 bytes.
type Packet struct {
	origin uint64 // the low bits of the cycle of its creation, above its source
	goal   place
	flits  uint16
	serial uint16 // tells apart the packets that one source accepts in one cycle
}

func (p Packet) source() sim.ID { return sim.ID(p.origin & (1<<sourceBits - 1)) }

// created is the cycle in which the packet was created, given any later one.
func (p Packet) created(now sim.Time) sim.Time {
	return now - sim.Time((uint64(now)-p.origin>>sourceBits)&(1<<(64-sourceBits)-1))
}
