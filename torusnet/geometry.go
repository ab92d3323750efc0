package torusnet

import (
	"math/bits"

	"github.com/tramsim/tram/sim"
)

// place is a router's coordinates, packed into bit fields so that routing needs
// no division. The largest torus takes 31 bits.
type place uint32

// A direction is a port: 2d goes up dimension d, and 2d+1 down.
type direction struct {
	mask, edge place // the dimension's field, and its value where the ring wraps
	step, wrap int32 // from a router's ID to its neighbour's
	shift      uint8
	side       int32
	_          [8]byte // a size of 32 makes indexing a shift
}

// A torus with sides of 2 has the most ports. The array is a power of two long,
// so that indexing it needs no check.
const maxPorts = 64

type geometry struct {
	directions [maxPorts]direction
	ports      uint8
	routers    int
	dimension  [32]uint8 // of each bit of a place
}

func newGeometry(size []int) geometry {
	g := geometry{ports: uint8(2 * len(size)), routers: 1}
	shift := 0
	for d, side := range size {
		width := bits.Len(uint(side - 1))
		mask, step, round := place(1<<width-1)<<shift, int32(g.routers), int32(g.routers*(side-1))
		g.directions[2*d] = direction{mask: mask, edge: place(side-1) << shift, step: step, wrap: -round, shift: uint8(shift), side: int32(side)}
		g.directions[2*d+1] = direction{mask: mask, step: -step, wrap: round, shift: uint8(shift), side: int32(side)}
		for bit := range width {
			g.dimension[shift+bit] = uint8(d)
		}
		shift += width
		g.routers *= side
	}
	return g
}

func (g *geometry) placeOf(id sim.ID) (p place) {
	rest := uint32(id)
	for port := uint8(0); port < g.ports; port += 2 {
		d := &g.directions[port%maxPorts]
		p |= place(rest%uint32(d.side)) << d.shift
		rest /= uint32(d.side)
	}
	return p
}

func (g *geometry) idOf(p place) (id sim.ID) {
	for port := uint8(0); port < g.ports; port += 2 {
		d := &g.directions[port]
		id += sim.ID(d.coordinate(p) * d.step)
	}
	return id
}

func (d *direction) coordinate(p place) int32 { return int32(p & d.mask >> (d.shift & 31)) }

// ahead is the number of steps up the ring from one place to another.
func (d *direction) ahead(from, to place) int32 {
	steps := d.coordinate(to) - d.coordinate(from)
	return steps + d.side&(steps>>31)
}

// neighbour is the router beyond a port.
func (g *geometry) neighbour(id sim.ID, at place, port uint8) sim.ID {
	d := &g.directions[port%maxPorts]
	step := d.step
	if at&d.mask == d.edge {
		step = d.wrap
	}
	return id + sim.ID(step)
}

// home is the route from a place to itself.
const home = maxPorts - 1

// route is the output towards another place: lowest dimension first, the shorter
// way round. At half way an even coordinate goes up and an odd one down.
func (g *geometry) route(from, to place) uint8 {
	if from == to {
		return home
	}
	up := 2 * g.dimension[bits.TrailingZeros32(uint32(from^to))%32]
	d := &g.directions[up%maxPorts]
	var down uint8
	if 4*d.ahead(from, to)+d.coordinate(from)&1 > 2*d.side {
		down = 1
	}
	return up + down
}

// distance is the number of links on the route between two places.
func (g *geometry) distance(from, to place) (hops int64) {
	for port := uint8(0); port < g.ports; port += 2 {
		d := &g.directions[port%maxPorts]
		ahead := d.ahead(from, to)
		hops += int64(min(ahead, d.side-ahead))
	}
	return hops
}
