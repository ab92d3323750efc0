package torusnet

import "github.com/tramsim/tram/sim"

// Message is the event of [New]'s model: a burst of a packet's flits, a credit, or
// a probe for deadlock. It is opaque.
type Message struct {
	// Four words travel in registers.
	packet packet
	trip   uint64 // via<<32 | the low bits of the cycle in which it left its source
	burst  uint64 // wait>>32<<58 | flags | hops<<32 | count<<16 | lane
}

const (
	oneHop        = 1 << 32
	maxHops       = 1<<24 - 1
	bodyFlag      = 1 << 56 // the burst does not start with the header
	secondLegFlag = 1 << 57 // the packet has been to via, which but for Valiant's routing is its source
	longWaitShift = 58      // to the bits of its wait at the source that trip has no room for
)

// signal is a message about so many flits or buffers of a lane.
func signal(lane, count uint16) Message { return Message{burst: uint64(count)<<16 | uint64(lane)} }

// onto addresses a burst of the packet to a lane of the next router.
func (m Message) onto(lane, count uint16) Message {
	m.burst = m.burst&^(1<<32-1) | uint64(count)<<16 | uint64(lane)
	return m
}

func (m Message) lane() uint16  { return uint16(m.burst) }
func (m Message) count() uint16 { return uint16(m.burst >> 16) }
func (m Message) hops() int64   { return int64(m.burst >> 32 & maxHops) }
func (m Message) via() place    { return place(m.trip >> 32) }
func (m Message) isBody() bool  { return m.burst&bodyFlag != 0 }

// depart notes that the packet leaves its source.
func (m *Message) depart(now sim.Time) {
	m.trip |= uint64(uint32(now))
	m.burst |= uint64(now-m.packet.created(now)) >> 32 << longWaitShift
}

// sourceWait is the cycles from the packet's creation until it left its source.
func (m Message) sourceWait(created sim.Time) int64 {
	return int64(m.burst>>longWaitShift<<32) | int64(uint32(m.trip)-uint32(created))
}
