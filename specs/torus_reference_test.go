package specs_test

import (
	"cmp"
	"slices"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

// stepper follows docs/torus.md cycle by cycle, with no events and no short cuts.
type stepper struct {
	torusnet.Config
	routers []steppedRouter
	log     []torusnet.PacketRecord
	now     sim.Time

	transitArea, injectArea, transitMax, injectMax int
}

type steppedRouter struct {
	outputs []steppedOutput
	waiting []header
	source  []int
	idleAt  sim.Time
	offered bool
}

type steppedOutput struct {
	queue     []header // since is the cycle of the grant
	busy      bool
	releaseAt sim.Time
}

type header struct {
	packet, port int
	since        sim.Time
}

func (s *stepper) coordinates(id int) (at []int) {
	for _, side := range s.Size {
		at, id = append(at, id%side), id/side
	}
	return at
}

func (s *stepper) neighbour(id, port int) (next int) {
	at, d := s.coordinates(id), port/2
	at[d] = (at[d] + s.Size[d] + 1 - port%2*2) % s.Size[d]
	for d := len(at) - 1; d >= 0; d-- {
		next = next*s.Size[d] + at[d]
	}
	return next
}

func (s *stepper) route(id, dst int) int {
	here, there := s.coordinates(id), s.coordinates(dst)
	for d, side := range s.Size {
		up := (there[d] - here[d] + side) % side
		switch down := side - up; {
		case up == 0:
		case up < down || up == down && here[d]%2 == 0:
			return 2 * d
		default:
			return 2*d + 1
		}
	}
	return -1
}

func (s *stepper) grant(id int, h header) bool {
	r, p := &s.routers[id], &s.log[h.packet]
	if out := s.route(id, int(p.Dst)); out < 0 {
		p.Delivered, p.Fate = s.now+sim.Time(p.Flits), torusnet.Delivered
	} else {
		if free := s.Buffers - len(r.outputs[out].queue); free < 1 || free < 2 && out != h.port {
			return false
		}
		r.outputs[out].queue = append(r.outputs[out].queue, header{packet: h.packet, since: s.now})
	}
	if h.port == len(r.outputs) {
		r.source, r.idleAt, r.offered = r.source[1:], s.now+sim.Time(p.Flits), false
	} else {
		s.routers[s.neighbour(id, h.port^1)].outputs[h.port].releaseAt = s.now + sim.Time(max(p.Flits-1, 1))
	}
	return true
}

// offer starts the head of the injection queue waiting, if it may.
func (s *stepper) offer(r *steppedRouter) bool {
	if r.offered || len(r.source) == 0 || r.idleAt > s.now {
		return false
	}
	r.offered, r.waiting = true, append(r.waiting, header{r.source[0], len(r.outputs), s.now})
	return true
}

func (s *stepper) cycle(id int) {
	r := &s.routers[id]
	for i := range r.outputs {
		if o := &r.outputs[i]; o.busy && o.releaseAt == s.now {
			o.busy, o.queue = false, o.queue[1:]
		}
	}
	s.offer(r)
	slices.SortFunc(r.waiting, func(a, b header) int { return cmp.Or(cmp.Compare(a.since, b.since), a.port-b.port) })
	var refused []header
	for _, h := range r.waiting {
		if h.since == s.now && h.port < len(r.outputs) {
			s.log[h.packet].Hops++
		}
		if h.since > s.now || !s.grant(id, h) {
			refused = append(refused, h)
		}
	}
	r.waiting = refused
	for i, row := range s.Trace {
		if row.Cycle != s.now || int(row.Src) != id {
			continue
		}
		s.log[i] = torusnet.PacketRecord{ID: int64(i), Src: row.Src, Dst: row.Dst, Flits: cmp.Or(row.Flits, s.Flits), Created: s.now, Fate: torusnet.Rejected}
		if len(r.source) < s.InjectQueue {
			s.log[i].Fate, r.source = torusnet.InFlight, append(r.source, i)
			if s.offer(r) && s.grant(id, r.waiting[len(r.waiting)-1]) {
				r.waiting = r.waiting[:len(r.waiting)-1]
			}
		}
	}
	for port := range r.outputs {
		if o := &r.outputs[port]; !o.busy && len(o.queue) > 0 && o.queue[0].since < s.now {
			o.busy, o.releaseAt = true, -1
			next := &s.routers[s.neighbour(id, port)]
			next.waiting = append(next.waiting, header{o.queue[0].packet, port, s.now + 1})
		}
	}
}

func (s *stepper) measure() {
	for _, r := range s.routers {
		s.injectArea, s.injectMax = s.injectArea+len(r.source), max(s.injectMax, len(r.source))
		for _, o := range r.outputs {
			s.transitArea, s.transitMax = s.transitArea+len(o.queue), max(s.transitMax, len(o.queue))
		}
	}
}

// step runs a trace for so many cycles.
func step(c torusnet.Config, routers int, cycles sim.Time) *stepper {
	s := &stepper{Config: c, routers: make([]steppedRouter, routers), log: make([]torusnet.PacketRecord, len(c.Trace))}
	for i := range s.routers {
		s.routers[i].outputs = make([]steppedOutput, 2*len(c.Size))
	}
	for ; s.now < cycles; s.now++ {
		for id := range s.routers {
			s.cycle(id)
		}
		s.measure()
	}
	s.log = slices.DeleteFunc(s.log, func(e torusnet.PacketRecord) bool { return e.Fate == "" })
	for i := range s.log {
		if e := &s.log[i]; e.Fate == torusnet.Delivered && e.Delivered >= cycles {
			e.Delivered, e.Fate = 0, torusnet.InFlight
		}
	}
	return s
}
