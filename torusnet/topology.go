package torusnet

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/topologies"
)

// Limits that keep an idle network within a few GiB. A packet has room for more routers.
const (
	maxRouters = 1 << (sourceBits - 2)
	maxLinks   = 1 << 25 // counting each direction
	maxDegree  = 1023
)

// nowhere is beyond a port at the edge of a mesh.
const nowhere = sim.ID(-1)

// Topology is how the routers of a [Config] are laid out and linked. It never
// changes, so a [Pattern] or a [Route] may use it during a run.
type Topology struct {
	// In a whole grid a port is a direction. In any other graph, a grid with failed
	// links included, ports follow the order of the neighbours, and a router's place
	// is its ID.
	geometry
	grid     bool
	sides    []int             // also of a grid with failed links
	wraps    uint32            // a bit for each dimension that is a ring
	adjacent [][]int           // nil for a whole grid
	graph    *topologies.Graph // nil for a torus given by its size
}

// Topology returns the network that Size or Graph, and FailedLinks, describe. It
// looks at no other field.
func (c Config) Topology() (t *Topology, err error) {
	if c.Graph != nil {
		t, err = newGraph(c.Graph)
	} else {
		t, err = newTorus(c.Size)
	}
	if err != nil || t.grid && len(c.FailedLinks) == 0 {
		return t, err
	}
	if err := t.fail(c.FailedLinks); err != nil {
		return nil, err
	}
	if lost := slices.Index(distances(t.adjacent, 0), -1); lost >= 0 {
		return nil, fmt.Errorf("the network is not connected: router %s cannot reach router %s", t.Name(0), t.Name(sim.ID(lost)))
	}
	if i := slices.IndexFunc(t.adjacent, func(all []int) bool { return len(all) > maxDegree }); i >= 0 {
		return nil, fmt.Errorf("router %s has %d links; the limit is %d", t.Name(sim.ID(i)), len(t.adjacent[i]), maxDegree)
	}
	return t, nil
}

func newTorus(size []int) (*Topology, error) {
	if len(size) == 0 {
		return nil, errors.New("size has no side")
	}
	routers := 1
	for _, side := range size {
		if side < 2 {
			return nil, fmt.Errorf("size has a side of %d; each must be at least 2", side)
		}
		if side > maxRouters/routers {
			return nil, fmt.Errorf("size is too large: the limit is %d routers", maxRouters)
		}
		routers *= side
	}
	if links := routers * 2 * len(size); links > maxLinks {
		return nil, fmt.Errorf("size is too large: it makes %d one-way links, and the limit is %d", links, maxLinks)
	}
	return &Topology{geometry: newGeometry(size), grid: true, sides: slices.Clone(size), wraps: 1<<len(size) - 1}, nil
}

func newGraph(g *topologies.Graph) (*Topology, error) {
	if g.Len() < 2 {
		return nil, fmt.Errorf("topology %s has one router; a network needs at least 2", g)
	}
	t := &Topology{graph: g, sides: slices.DeleteFunc(g.Shape(), func(side int) bool { return side == 1 })}
	if len(t.sides) == 0 {
		t.geometry, t.adjacent = newGeometry([]int{g.Len()}), make([][]int, g.Len())
		for id := range t.adjacent {
			t.adjacent[id] = g.Neighbours(id)
		}
		return t, nil
	}
	t.geometry, t.grid = newGeometry(t.sides), true
	for d, side := range t.sides {
		if _, ok := g.Link(0, (side-1)*t.stride(d)); ok && side > 2 {
			t.wraps |= 1 << d
		}
	}
	return t, nil
}

// Routers returns the number of routers, whose IDs run from 0.
func (t *Topology) Routers() int { return t.routers }

func (t *Topology) has(id sim.ID) bool { return id >= 0 && int(id) < t.routers }

// Name returns the name that a router has in the Config's Graph, or else its number.
func (t *Topology) Name(id sim.ID) string {
	if t.graph != nil && t.has(id) {
		return t.graph.Name(int(id))
	}
	return strconv.Itoa(int(id))
}

// Neighbours returns the routers that one has a working link to, in ascending order.
func (t *Topology) Neighbours(id sim.ID) []sim.ID {
	if !t.has(id) {
		return nil
	}
	all := slices.DeleteFunc(t.beyondPorts(id), func(to sim.ID) bool { return to == nowhere })
	slices.Sort(all)
	return slices.Compact(all) // both ways round a ring of two lead to one router
}

// Sides returns the sides of a torus, mesh or hypercube, less any of length 1, and
// nothing for any other graph. Router IDs run along the first side first.
func (t *Topology) Sides() []int { return slices.Clone(t.sides) }

// Coordinate returns a router's position along one of the Sides, from 0. In a
// dimension that the network does not have, all routers are at 0.
func (t *Topology) Coordinate(id sim.ID, dimension int) int {
	if dimension < 0 || dimension >= len(t.sides) {
		return 0
	}
	return int(id) / t.stride(dimension) % t.sides[dimension]
}

// Towards returns the next router on the way from one to another's Coordinate in a
// dimension, or from itself if it is there already. Round a ring it goes the way of
// dimension order, the shorter. The link to that router may have failed.
func (t *Topology) Towards(from, to sim.ID, dimension int) sim.ID {
	here, there := t.Coordinate(from, dimension), t.Coordinate(to, dimension)
	if here == there {
		return from
	}
	side, up := t.sides[dimension], there > here
	if t.isRing(uint8(2 * dimension)) {
		ahead := (there - here + side) % side
		up = 2*ahead < side || 2*ahead == side && here%2 == 0
	}
	next := (here + side - 1) % side
	if up {
		next = (here + 1) % side
	}
	return from + sim.ID((next-here)*t.stride(dimension))
}

// stride is the difference in ID that one step along a dimension makes.
func (t *Topology) stride(dimension int) int {
	stride := 1
	for _, side := range t.sides[:dimension] {
		stride *= side
	}
	return stride
}

// adjacency lists the Neighbours of every router. The caller must not change it.
func (t *Topology) adjacency() [][]int {
	if !t.grid {
		return t.adjacent
	}
	all := make([][]int, t.routers)
	for id := range all {
		for _, to := range t.Neighbours(sim.ID(id)) {
			all[id] = append(all[id], int(to))
		}
	}
	return all
}

// beyondPorts lists the router beyond each port.
func (t *Topology) beyondPorts(id sim.ID) (all []sim.ID) {
	if !t.grid {
		for _, to := range t.adjacent[id] {
			all = append(all, sim.ID(to))
		}
		return all
	}
	all, at := make([]sim.ID, t.ports), t.placeOf(id)
	for port := range t.ports {
		if d := &t.directions[port]; t.isRing(port) || at&d.mask != d.edge {
			all[port] = t.neighbour(id, at, port)
		} else {
			all[port] = nowhere
		}
	}
	return all
}

// outputs counts the ports of all routers.
func (t *Topology) outputs() (count int) {
	if t.grid {
		return t.routers * int(t.ports)
	}
	for _, all := range t.adjacent {
		count += len(all)
	}
	return count
}

func (t *Topology) isRing(port uint8) bool { return t.wraps>>(port/2%32)&1 != 0 }
func (t *Topology) hasRings() bool         { return t.grid && t.wraps != 0 }
func (t *Topology) isTorus() bool          { return len(t.sides) > 0 && t.wraps == 1<<len(t.sides)-1 }

// loadPerRate is the Load at which each router offers one flit a cycle. Failed
// links do not change it.
func (t *Topology) loadPerRate() float64 {
	const (
		full        = 100.0
		perRingLink = full / 8 // the bisection of a torus of side D allows a rate of 8/D
		perLineLink = full / 4 // and that of a mesh 4/D
	)
	if t.isTorus() {
		return perRingLink * float64(slices.Max(t.sides))
	}
	load := full // a router takes no more than a flit a cycle
	for d, side := range t.sides {
		if t.isRing(uint8(2 * d)) {
			load = max(load, perRingLink*float64(side))
		} else {
			load = max(load, perLineLink*float64(side))
		}
	}
	if len(t.sides) == 0 {
		s := t.graph.Summary()
		load = max(load, full*s.MeanDistance/s.MeanDegree)
	}
	return load
}

// portName is the direction of a router's output in a grid, and otherwise its number.
func (t *Topology) portName(id sim.ID, port int) string {
	if len(t.sides) == 0 {
		return strconv.Itoa(port)
	}
	if !t.grid {
		port = t.directionTo(id, sim.ID(t.adjacent[id][port]))
	}
	dimension, sign := port/2, string("+-"[port%2]) // the sign goes last, or a spreadsheet would see a formula
	if dimension < len("xyz") {
		return string("xyz"[dimension]) + sign
	}
	return "d" + strconv.Itoa(dimension) + sign
}

// directionTo is the port that would lead to a neighbour if the grid were whole.
func (t *Topology) directionTo(from, neighbour sim.ID) int {
	d := 0
	for t.Coordinate(from, d) == t.Coordinate(neighbour, d) {
		d++
	}
	if step := t.Coordinate(neighbour, d) - t.Coordinate(from, d); step == -1 || step > 1 { // the latter wraps
		return 2*d + 1
	}
	return 2 * d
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
