package torusnet

import "github.com/tramsim/tram/sim"

// Message is the event of NewLab's model: a burst of a packet's flits, a credit,
// or a probe for deadlock. Its four words travel in registers.
type Message struct {
	packet Packet
	trip   uint64 // via<<32 | the low bits of the cycle in which it left its source
	wire   uint64 // flags<<56 | hops<<32 | count<<16 | lane
}

const (
	bodyFlag      = 1 << 56 // the burst does not start with the header
	secondLegFlag = 1 << 57 // under Valiant's routing, the packet has been to via
	oneHop        = 1 << 32
	maxHops       = 1<<24 - 1
)

// signal is a message about so many flits or buffers of a lane.
func signal(lane, count uint16) Message { return Message{wire: uint64(count)<<16 | uint64(lane)} }

// onto addresses a burst of the packet to a lane of the next router.
func (m Message) onto(lane, count uint16) Message {
	m.wire = m.wire&^(1<<32-1) | uint64(count)<<16 | uint64(lane)
	return m
}

func (m Message) lane() uint16  { return uint16(m.wire) }
func (m Message) count() uint16 { return uint16(m.wire >> 16) }
func (m Message) hops() int64   { return int64(m.wire >> 32 & maxHops) }
func (m Message) via() place    { return place(m.trip >> 32) }
func (m Message) isBody() bool  { return m.wire&bodyFlag != 0 }

// networkTime is the cycles since the packet left its source.
func (m Message) networkTime(now sim.Time) int64 { return int64(uint32(now) - uint32(m.trip)) }
