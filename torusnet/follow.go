package torusnet

// This file is the per-hop log of chosen packets.

import (
	"fmt"

	"github.com/tramsim/tram/sim"
)

// Step is something that happened to a followed packet's header.
type Step struct {
	ID     int64 // as in the packet log
	Cycle  sim.Time
	Router sim.ID
	Event  string // "created", "rejected", "arrived", "granted" or "delivered"

	// The link that it arrived by or was granted. Neighbour is -1 if there is none.
	Neighbour sim.ID
	VC        int
}

const (
	createdStep = iota // with the next, in the order of accepted and rejected
	rejectedStep
	arrivedStep
	grantedStep
	deliveredStep
)

var stepNames = [...]string{"created", "rejected", "arrived", "granted", "delivered"}

type hopNote struct {
	packet   Packet
	id       int64 // when it is created
	other    sim.ID
	vc, step uint8
}

func (n *lab) noteHop(c *labContext, r *Station, m Message, step uint8, lane uint16) {
	p := &r.ports[r.lanes[lane].port]
	other := p.to
	if step == arrivedStep {
		other = p.from
	}
	sim.Emit(c, *n.hopLog, hopNote{packet: m.packet, other: sim.ID(other), vc: uint8(lane % n.vcs), step: step})
}

// follower picks out the chosen packets. Routers report them all, since without a
// trace only the monitor can know a packet's ID.
type follower struct {
	write  func(Step) error
	chosen map[int64]bool
	flying map[Packet]int64
	born   int64
}

func newFollower(c Config) (*follower, error) {
	f := &follower{write: c.HopLog, chosen: map[int64]bool{}, flying: map[Packet]int64{}}
	for _, id := range c.Follow {
		if id < 0 || c.Trace != nil && id >= int64(len(c.Trace)) {
			return nil, fmt.Errorf("there is no packet %d to follow", id)
		}
		f.chosen[id] = true
	}
	return f, nil
}

func (f *follower) take(at sim.Time, from sim.ID, n hopNote) error {
	id, followed := f.flying[n.packet]
	switch n.step {
	case createdStep, rejectedStep:
		if id = n.id; id == nextID {
			id = f.born
		}
		f.born++
		if followed = f.chosen[id]; followed && n.step == createdStep {
			f.flying[n.packet] = id
		}
	case deliveredStep:
		delete(f.flying, n.packet)
	}
	if !followed {
		return nil
	}
	return f.write(Step{id, at, from, stepNames[n.step], n.other, int(n.vc)})
}
