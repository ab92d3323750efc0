package torusnet

import (
	"slices"

	"github.com/tramsim/tram/sim"
)

// Usage tells how busy each link and each queue was, from the warm-up on.
type Usage struct {
	Shape  []int // the sides of a grid, or nil
	Links  []LinkUsage
	Queues []QueueUsage
}

// LinkUsage is one direction of a link.
type LinkUsage struct {
	From, To    sim.ID
	Port        string  // in a grid a direction, such as "x+"; otherwise a number
	Utilization float64 // flits per cycle
}

// QueueUsage is a transit queue of the output router, in packets, an input buffer
// of the input router, in flits, or an injection queue, in packets.
type QueueUsage struct {
	Router    sim.ID
	Neighbour sim.ID // that it sends to or is filled by; -1 for an injection queue
	Port      string // as in LinkUsage, or "inject"
	VC        int
	Mean      float64
	Max       int
}

// usageNote is a link or a queue. A router's last is its injection queue.
type usageNote struct {
	port, vc          int
	other             sim.ID
	sum, peak, cycles int64
	isLink            bool
}

// surveyor gathers the notes, which come router by router when the run has ended.
type surveyor struct {
	*lab
	write func(Usage) error
	all   Usage
}

func (s *surveyor) take(_ sim.Time, from sim.ID, u usageNote) error {
	mean, port := float64(u.sum)/float64(u.cycles), "inject"
	switch {
	case u.other == nowhere:
	case s.input && !u.isLink && !s.grid && len(s.sides) > 0: // an input is named after the direction of travel
		port = s.portName(u.other, slices.Index(s.adjacent[u.other], int(from)))
	default:
		port = s.portName(from, u.port)
	}
	if u.isLink {
		s.all.Links = append(s.all.Links, LinkUsage{from, u.other, port, mean})
		return nil
	}
	s.all.Queues = append(s.all.Queues, QueueUsage{from, u.other, port, u.vc, mean, int(u.peak)})
	if u.other != nowhere || int(from) < s.routers-1 {
		return nil
	}
	all := s.all
	all.Shape, s.all = slices.Clone(s.sides), Usage{}
	return s.write(all)
}
