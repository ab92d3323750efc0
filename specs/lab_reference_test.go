package specs_test

import (
	"cmp"
	"slices"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

// inputStepper follows the input router of docs/routers.md, in dimension order on a
// torus. It tries every waiting channel in every cycle, with no wake-ups or short cuts.
type inputStepper struct {
	stepper
	ports, longest int
	nodes          []inputNode
	agenda         map[sim.Time][]func() // bursts, by the cycle in which they can first be used
	refunds        map[sim.Time][]func()
	delivered      []sim.Time
	left           int
	moved          sim.Time
}

type inputNode struct {
	in              [][]*worm // by channel; the last is the injection port
	credits         []int
	taken           []bool
	inBusy, outBusy []sim.Time
	line, source    []int
	arrivals        [][]func() // by port
}

type worm struct{ id, here, sent, out int }

func (s *inputStepper) charge(flits int) int {
	if s.Avoid == "bubble" {
		return s.longest
	}
	return flits
}

// outputFor returns the channel that a header may take now, or -1.
func (s *inputStepper) outputFor(id, in int, row torusnet.Injection) int {
	port, n := s.route(id, int(row.Dst)), &s.nodes[id]
	if port < 0 {
		return s.ports * s.VCs
	}
	first, end, best := 0, s.VCs, -1
	if s.Avoid == "dateline" {
		here, there := s.coordinates(id)[port/2], s.coordinates(int(row.Dst))[port/2]
		upper := port%2 == 0 && there < here || port%2 == 1 && there > here
		if in/s.VCs == port {
			upper = in%s.VCs >= s.VCs/2
		}
		if upper {
			first = s.VCs / 2
		} else {
			end = s.VCs / 2
		}
	}
	for out := port*s.VCs + first; out < port*s.VCs+end; out++ {
		need := s.charge(row.Flits)
		if s.Flow == "wormhole" {
			need = 1
		} else if s.Avoid == "bubble" && out != in {
			need *= 2
		}
		if !n.taken[out] && n.credits[out] >= need && (best < 0 || n.credits[out] > n.credits[best]) {
			best = out
		}
	}
	return best
}

func (s *inputStepper) send(id, in int) bool {
	n := &s.nodes[id]
	w, local := n.in[in][0], s.ports*s.VCs
	row, out := s.Trace[w.id], w.out
	if w.sent == 0 {
		out = s.outputFor(id, in, row)
	}
	if out < 0 || n.inBusy[in/s.VCs] > s.now || n.outBusy[out/s.VCs] > s.now || n.credits[out] == 0 {
		return false
	}
	flits, cost, header := w.here, s.charge(row.Flits), w.sent == 0
	if s.Flow == "wormhole" {
		flits = min(flits, n.credits[out])
		cost = flits
	}
	s.moved = s.now
	w.out, w.here, w.sent = out, w.here-flits, w.sent+flits
	n.inBusy[in/s.VCs], n.outBusy[out/s.VCs] = s.now+sim.Time(flits), s.now+sim.Time(flits)
	if out != local {
		n.credits[out], n.taken[out] = n.credits[out]-cost, w.sent < row.Flits
		at, next := s.now+sim.Time(s.HopCycles+s.LinkCycles-1), s.neighbour(id, out/s.VCs)
		if s.Flow == "store-and-forward" {
			at += sim.Time(flits - 1)
		}
		s.agenda[at] = append(s.agenda[at], func() {
			arrivals := &s.nodes[next].arrivals[out/s.VCs]
			*arrivals = append(*arrivals, func() { s.take(next, out, w.id, flits, header) })
		})
	} else if w.sent == row.Flits {
		s.delivered[w.id], s.left = s.now+sim.Time(flits), s.left-1
	}
	if at := s.now + sim.Time(s.LinkCycles) + 1; in != local {
		s.refunds[at] = append(s.refunds[at], func() { s.nodes[s.neighbour(id, in/s.VCs^1)].credits[in] += cost })
	}
	if w.sent == row.Flits {
		n.in[in] = n.in[in][1:]
	}
	return true
}

func (s *inputStepper) queueUp(n *inputNode, in int) {
	if len(n.in[in]) > 0 && n.in[in][0].here > 0 {
		if n.line = append(n.line, in); s.Arbiter == "oldest" {
			slices.SortStableFunc(n.line, func(a, b int) int { return cmp.Compare(s.Trace[n.in[a][0].id].Cycle, s.Trace[n.in[b][0].id].Cycle) })
		}
	}
}

func (s *inputStepper) take(id, in, packet, flits int, header bool) {
	n := &s.nodes[id]
	if header {
		n.in[in] = append(n.in[in], &worm{id: packet})
	}
	if n.in[in][len(n.in[in])-1].here += flits; !slices.Contains(n.line, in) {
		s.send(id, in)
		s.queueUp(n, in)
	}
}

func (s *inputStepper) cycle(id int) {
	n, local := &s.nodes[id], s.ports*s.VCs
	for _, in := range slices.Clone(n.line) {
		if s.send(id, in) {
			n.line = slices.DeleteFunc(n.line, func(i int) bool { return i == in })
			s.queueUp(n, in)
		}
	}
	for port, arrivals := range n.arrivals {
		for _, arrive := range arrivals {
			arrive()
		}
		n.arrivals[port] = nil
	}
	if len(n.source) > 0 && s.Trace[n.source[0]].Cycle <= s.now && len(n.in[local]) == 0 && n.inBusy[s.ports] <= s.now {
		s.take(id, local, n.source[0], s.Trace[n.source[0]].Flits, true)
		n.source = n.source[1:]
	}
}

// stepInputRouters returns when each packet of a trace is delivered, or 0 if it never is.
func stepInputRouters(c torusnet.Config) []sim.Time {
	routers := layoutOf(c).Routers()
	s := &inputStepper{
		stepper: stepper{Config: c}, ports: 2 * len(c.Size), nodes: make([]inputNode, routers), left: len(c.Trace),
		agenda: map[sim.Time][]func(){}, refunds: map[sim.Time][]func(){}, delivered: make([]sim.Time, len(c.Trace)),
	}
	for id := range s.nodes {
		channels := s.ports*c.VCs + 1
		s.nodes[id] = inputNode{
			in: make([][]*worm, channels), credits: slices.Repeat([]int{c.VCBuffer}, channels), taken: make([]bool, channels),
			inBusy: make([]sim.Time, s.ports+1), outBusy: make([]sim.Time, s.ports+1), arrivals: make([][]func(), s.ports),
		}
	}
	for id, row := range c.Trace {
		s.longest, s.nodes[row.Src].source = max(s.longest, row.Flits), append(s.nodes[row.Src].source, id)
	}
	for _, n := range s.nodes {
		slices.SortStableFunc(n.source, func(a, b int) int { return cmp.Compare(c.Trace[a].Cycle, c.Trace[b].Cycle) })
	}
	for ; s.left > 0 && s.now < s.moved+500; s.now++ {
		for _, do := range slices.Concat(s.refunds[s.now], s.agenda[s.now]) {
			do()
		}
		for id := range s.nodes {
			s.cycle(id)
		}
	}
	return s.delivered
}
