package torusnet

// This file is the wiring of a network.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/tramsim/tram/internal/limits"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/topologies"
)

const (
	maxDegree = 1023
	nowhere   = sim.ID(-1) // beyond a port at the edge of a mesh
)

// fabric tells what each port leads to. In a grid a port is a direction. In any
// other graph, a grid with failed links included, ports follow the order of the
// neighbours, and a router's place is its ID.
type fabric struct {
	geometry
	grid     bool
	sides    []int  // also of a grid with failed links
	wraps    uint32 // a bit for each dimension that is a ring
	adjacent [][]int
	graph    *topologies.Graph // nil for a torus given by its size
}

func newFabric(c Config) (*fabric, error) {
	f := &fabric{graph: c.Graph, sides: slices.Clone(c.Size), wraps: 1<<len(c.Size) - 1}
	if g := c.Graph; g != nil {
		f.sides, f.wraps = slices.DeleteFunc(g.Shape(), func(side int) bool { return side == 1 }), 0
		stride := 1
		for d, side := range f.sides {
			if _, ok := g.Link(0, (side-1)*stride); ok && side > 2 {
				f.wraps |= 1 << d
			}
			stride *= side
		}
	}
	if f.grid = len(f.sides) > 0; f.grid {
		f.geometry = newGeometry(f.sides)
		if len(c.Failed) == 0 {
			return f, nil
		}
	} else {
		f.routers = c.Graph.Len()
	}
	if f.routers > limits.Nodes {
		return nil, errTooLargeToFail
	}
	f.adjacent = f.adjacency()
	f.geometry, f.grid = newGeometry([]int{f.routers}), false
	for _, link := range c.Failed {
		a, b := int(link[0]), int(link[1])
		if min(a, b) < 0 || max(a, b) >= f.routers {
			return nil, fmt.Errorf("failed link %d-%d: routers run from 0 to %d", a, b, f.routers-1)
		}
		if !cut(f.adjacent, a, b) {
			return nil, fmt.Errorf("failed link %s-%s: there is no such link, or it is named twice", f.name(link[0]), f.name(link[1]))
		}
	}
	if lost := slices.Index(distances(f.adjacent, 0), -1); lost >= 0 {
		return nil, fmt.Errorf("the network is not connected: router %s cannot reach router %s", f.name(0), f.name(sim.ID(lost)))
	}
	if i := slices.IndexFunc(f.adjacent, func(all []int) bool { return len(all) > maxDegree }); i >= 0 {
		return nil, fmt.Errorf("router %s has %d links; the limit is %d", f.name(sim.ID(i)), len(f.adjacent[i]), maxDegree)
	}
	return f, nil
}

var errTooLargeToFail = fmt.Errorf("links can fail only in a network of up to %d routers", limits.Nodes)

// adjacency lists each router's neighbours, once each and in order.
func (f *fabric) adjacency() [][]int {
	all := make([][]int, f.routers)
	for id := range all {
		if !f.grid && f.adjacent == nil {
			all[id] = f.graph.Neighbours(id)
			continue
		}
		for _, to := range f.neighbours(sim.ID(id)) {
			if to != nowhere {
				all[id] = append(all[id], int(to))
			}
		}
		slices.Sort(all[id])
		all[id] = slices.Compact(all[id])
	}
	return all
}

// neighbours lists the router beyond each port.
func (f *fabric) neighbours(id sim.ID) (all []sim.ID) {
	if !f.grid {
		for _, to := range f.adjacent[id] {
			all = append(all, sim.ID(to))
		}
		return all
	}
	all, at := make([]sim.ID, f.ports), f.placeOf(id)
	for port := range f.ports {
		if d := &f.directions[port]; f.isRing(port) || at&d.mask != d.edge {
			all[port] = f.neighbour(id, at, port)
		} else {
			all[port] = nowhere
		}
	}
	return all
}

func (f *fabric) isRing(port uint8) bool { return f.wraps>>(port/2%32)&1 != 0 }
func (f *fabric) hasRings() bool         { return f.grid && f.wraps != 0 }

// capacity is the uniform traffic, in flits per router per cycle, that a load of
// 100 stands for, as a divisor of the load. Failed links do not change it.
func (f *fabric) capacity() (divisor float64) {
	if f.graph == nil || len(f.sides) > 0 && f.wraps == 1<<len(f.sides)-1 {
		return 12.5 * float64(slices.Max(f.sides)) // the bisection of a torus allows 8/D
	}
	divisor = 100 // a router takes no more than a flit a cycle
	for d, side := range f.sides {
		divisor = max(divisor, 25*float64(side)/float64(1+f.wraps>>d&1))
	}
	if len(f.sides) == 0 {
		s := f.graph.Summary()
		divisor = max(divisor, 100*s.MeanDistance/s.MeanDegree)
	}
	return divisor
}

func (f *fabric) name(id sim.ID) string {
	if f.graph != nil {
		return f.graph.Name(int(id))
	}
	return strconv.Itoa(int(id))
}

// portName is the direction of a router's output in a grid, and otherwise its number.
func (f *fabric) portName(id sim.ID, port int) string {
	if len(f.sides) == 0 {
		return strconv.Itoa(port)
	}
	if !f.grid {
		from, to := int(id), f.adjacent[id][port]
		for d, side := range f.sides {
			if step := to%side - from%side; step != 0 {
				if port = 2 * d; step == -1 || step > 1 {
					port++
				}
				break
			}
			from, to = from/side, to/side
		}
	}
	sign := "+-"[port%2:][:1] // it goes last, or a spreadsheet would see a formula
	if port < 6 {
		return "xyz"[port/2:][:1] + sign
	}
	return "d" + strconv.Itoa(port/2) + sign
}

// cut removes a link, and reports whether it was there.
func cut(adjacent [][]int, a, b int) bool {
	was := slices.Contains(adjacent[a], b)
	adjacent[a] = slices.DeleteFunc(adjacent[a], func(v int) bool { return v == b })
	adjacent[b] = slices.DeleteFunc(adjacent[b], func(v int) bool { return v == a })
	return was
}

// distances returns the fewest links from one router to each, or -1.
func distances(adjacent [][]int, from int) []int {
	d := slices.Repeat([]int{-1}, len(adjacent))
	d[from] = 0
	for queue := append(make([]int, 0, len(d)), from); len(queue) > 0; queue = queue[1:] {
		for _, v := range adjacent[queue[0]] {
			if d[v] < 0 {
				d[v], queue = d[queue[0]]+1, append(queue, v)
			}
		}
	}
	return d
}

// SpareLinks returns, in a random order that depends only on the seed, as many
// links as can fail together and leave the network connected. Any part of them
// will do for Failed. It also returns the number of all links.
func (c Config) SpareLinks(seed uint64) (spare [][2]sim.ID, links int, err error) {
	routers, err := c.Routers()
	if err == nil && routers > limits.Nodes {
		err = errTooLargeToFail
	}
	var f *fabric
	if err == nil {
		f, err = newFabric(c)
	}
	if err != nil {
		return nil, 0, err
	}
	var all [][2]sim.ID
	for a, neighbours := range f.adjacency() {
		for _, b := range neighbours {
			if a < b {
				all = append(all, [2]sim.ID{sim.ID(a), sim.ID(b)})
			}
		}
	}
	// Kruskal's method keeps a spanning tree. Read backwards, what it leaves out is
	// what failing links in turn would remove, skipping any that parts the network.
	part := make([]sim.ID, routers)
	for i := range part {
		part[i] = sim.ID(i)
	}
	find := func(v sim.ID) sim.ID {
		for ; part[v] != v; v = part[v] {
			part[v] = part[part[v]]
		}
		return v
	}
	for _, i := range shuffled(len(all), seed) {
		if a, b := find(all[i][0]), find(all[i][1]); a == b {
			spare = append(spare, all[i])
		} else {
			part[a] = b
		}
	}
	slices.Reverse(spare)
	return spare, len(all), nil
}

func shuffled(n int, seed uint64) []int { return rand.New(rand.NewPCG(seed, 0)).Perm(n) }

// outputs counts the ports of all routers.
func (f *fabric) outputs() (count int) {
	if f.grid {
		return f.routers * int(f.ports)
	}
	for _, all := range f.adjacent {
		count += len(all)
	}
	return count
}
