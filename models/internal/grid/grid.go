// Package grid is the periodic lattice that the benchmark models share.
package grid

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tramsim/tram/sim"
)

// Limits that keep a model within a few GiB: it may start with an event on each link.
const (
	maxSites = 1 << 22
	maxLinks = 1 << 25 // counting each direction
)

// Grid is a torus of any number of dimensions. IDs run along the first side first.
type Grid struct {
	sides, strides []int
	sites          int
}

// New checks the sides, each of which must be at least least.
func New(sides []int, least int) (Grid, error) {
	if len(sides) == 0 {
		return Grid{}, errors.New("size has no side")
	}
	g := Grid{sides: slices.Clone(sides), sites: 1}
	for _, side := range sides {
		if side < least {
			return Grid{}, fmt.Errorf("size has a side of %d; each must be at least %d", side, least)
		}
		if side > maxSites/g.sites {
			return Grid{}, fmt.Errorf("size is too large: the limit is %d entities", maxSites)
		}
		g.strides, g.sites = append(g.strides, g.sites), g.sites*side
	}
	if links := g.sites * g.Degree(); links > maxLinks {
		return Grid{}, fmt.Errorf("size is too large: it makes %d one-way links, and the limit is %d", links, maxLinks)
	}
	return g, nil
}

// Sites is the number of sites.
func (g *Grid) Sites() int { return g.sites }

// Shape is the sides.
func (g *Grid) Shape() []int { return g.sides }

// Degree is the number of directions.
func (g *Grid) Degree() int { return 2 * len(g.sides) }

// Neighbour is the next site in a direction: 2d is up dimension d, and 2d+1 down.
func (g *Grid) Neighbour(id sim.ID, direction int) sim.ID {
	side, stride := g.sides[direction/2], g.strides[direction/2]
	at := int(uint32(id) / uint32(stride) % uint32(side))
	next := at + 1 - direction%2*2
	if next < 0 {
		next += side
	} else if next == side {
		next = 0
	}
	return id + sim.ID((next-at)*stride)
}

// Links returns a model's Links function, for links of one lookahead to every neighbour.
func (g *Grid) Links(lookahead sim.Time) func(sim.ID) []sim.Link {
	return func(id sim.ID) []sim.Link {
		links := make([]sim.Link, g.Degree())
		for direction := range links {
			links[direction] = sim.Link{To: g.Neighbour(id, direction), Lookahead: lookahead}
		}
		return links
	}
}
