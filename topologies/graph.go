// Package topologies describes how the nodes of a machine are wired.
//
// A [Graph] is an immutable, undirected graph with at most one link between
// two nodes. [Parse] makes one from a generator such as "torus:4x4" or from a
// file, and [New] from a list of links.
package topologies

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
)

// The largest graphs accepted. Larger ones are refused before they are built.
const (
	MaxNodes        = 1 << 16 // nodes of any graph
	MaxLinks        = 1 << 20 // links of any graph
	MaxMachineNodes = 1024    // nodes of a graph that is used as a machine
)

// A Link joins nodes A and B, in both directions.
type Link struct {
	A, B  int
	Delay time.Duration // one way; 0 if none is stated
	Rate  float64       // bits per second each way; 0 if none is stated
}

// node is what a file can say about a node.
type node struct {
	name, host string
	speed      float64
}

// A Graph is a set of nodes, numbered from 0, and the links between them.
// It never changes once made, so goroutines may share it.
type Graph struct {
	spec   string
	nodes  []node
	links  []Link  // A < B, sorted by (A, B)
	routes []route // sorted by (at, to)
	shape  []int   // if not nil, the links are exactly those of this grid
	wraps  bool    // the grid is a torus
	notes  []string

	adjacent [][]int // ascending
	byName   map[string]int
}

// New returns the graph of n nodes, named by their numbers, with the given
// links. A link from a node to itself, or one given twice, is an error.
func New(n int, links []Link) (*Graph, error) {
	if err := checkSize(n, len(links)); err != nil {
		return nil, err
	}
	g := &Graph{spec: fmt.Sprintf("graph of %d nodes", n), nodes: numbered(n), links: slices.Clone(links)}
	return g.seal()
}

func numbered(n int) []node {
	nodes := make([]node, n)
	for i := range nodes {
		nodes[i] = node{name: strconv.Itoa(i), speed: 1}
	}
	return nodes
}

func checkSize(nodes, links int) error {
	switch {
	case nodes < 1:
		return errors.New("a topology needs at least one node")
	case nodes > MaxNodes:
		return fmt.Errorf("more than the limit of %d nodes", MaxNodes)
	case links > MaxLinks:
		return fmt.Errorf("more than the limit of %d links", MaxLinks)
	}
	return nil
}

// seal establishes the invariants of a Graph and builds its indexes. Every
// way of making a Graph ends here.
func (g *Graph) seal() (*Graph, error) {
	n := len(g.nodes)
	if err := checkSize(n, len(g.links)); err != nil {
		return nil, err
	}
	g.byName = make(map[string]int, n)
	for i, nd := range g.nodes {
		if _, taken := g.byName[nd.name]; taken {
			return nil, fmt.Errorf("two nodes are named %q", nd.name)
		}
		if err := nd.check(); err != nil {
			return nil, err
		}
		g.byName[nd.name] = i
	}
	for i, l := range g.links {
		if min(l.A, l.B) < 0 || max(l.A, l.B) >= n {
			return nil, fmt.Errorf("link %d-%d is outside the nodes 0 to %d", l.A, l.B, n-1)
		}
		if l.A == l.B {
			return nil, fmt.Errorf("node %q is linked to itself", g.Name(l.A))
		}
		if err := checkTiming(l.Delay, l.Rate); err != nil {
			return nil, fmt.Errorf("link %d-%d: %w", l.A, l.B, err)
		}
		g.links[i].A, g.links[i].B = min(l.A, l.B), max(l.A, l.B)
	}
	slices.SortFunc(g.links, compareLinks)
	g.adjacent = make([][]int, n)
	for i, l := range g.links {
		if i > 0 && compareLinks(l, g.links[i-1]) == 0 {
			return nil, fmt.Errorf("nodes %q and %q are linked twice", g.Name(l.A), g.Name(l.B))
		}
		g.adjacent[l.A] = append(g.adjacent[l.A], l.B)
		g.adjacent[l.B] = append(g.adjacent[l.B], l.A)
	}
	slices.SortFunc(g.routes, compareRoutes)
	for _, r := range g.routes {
		if err := g.checkRoute(r); err != nil {
			return nil, err
		}
	}
	return g, nil
}

func compareLinks(x, y Link) int {
	return cmp.Or(x.A-y.A, x.B-y.B)
}

// maxDelay is far beyond any real link, and keeps sums of delays from overflowing.
const maxDelay = time.Hour

func checkTiming(delay time.Duration, rate float64) error {
	if delay < 0 || delay > maxDelay {
		return fmt.Errorf("delay %v is not between 0 and 1h", delay)
	}
	if rate != 0 && (rate < 1 || math.IsNaN(rate) || math.IsInf(rate, 0)) {
		return fmt.Errorf("rate %v is not a finite number of at least 1 bit/s", rate)
	}
	return nil
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.nodes) }

// Name returns the name of node i: its number, unless a file named it.
// Names are unique and hold no control characters.
func (g *Graph) Name(i int) string { return g.nodes[i].name }

// Host returns the computer that node i is to run on, or "" if none is stated.
// It never starts with a dash, and holds no character special to a shell
// but the brackets of an IPv6 address.
func (g *Graph) Host(i int) string { return g.nodes[i].host }

// Speed returns the relative speed of node i, 1 unless stated.
func (g *Graph) Speed(i int) float64 { return g.nodes[i].speed }

// Neighbours returns the nodes linked to node i, in ascending order.
func (g *Graph) Neighbours(i int) []int { return slices.Clone(g.adjacent[i]) }

// Links returns every link once, with A < B, sorted by A and then B.
func (g *Graph) Links() []Link { return slices.Clone(g.links) }

// Link returns the link between nodes a and b, if there is one.
func (g *Graph) Link(a, b int) (Link, bool) {
	i, ok := slices.BinarySearchFunc(g.links, Link{A: min(a, b), B: max(a, b)}, compareLinks)
	if !ok {
		return Link{}, false
	}
	return g.links[i], true
}

// Shape returns the sides of a line, ring, mesh, torus or hypercube, and nil
// for any other graph. Node numbers run along the first side first.
func (g *Graph) Shape() []int { return slices.Clone(g.shape) }

// String returns the generator, in its usual spelling, or the file that the
// graph came from.
func (g *Graph) String() string { return g.spec }

// WithLinkDefaults returns a copy of the graph in which links that state no
// delay, or no rate, have the one given. Zero leaves them as they are.
func (g *Graph) WithLinkDefaults(delay time.Duration, rate float64) (*Graph, error) {
	if err := checkTiming(delay, rate); err != nil {
		return nil, err
	}
	c := *g
	c.links = g.Links()
	for i, l := range c.links {
		c.links[i].Delay, c.links[i].Rate = cmp.Or(l.Delay, delay), cmp.Or(l.Rate, rate)
	}
	return &c, nil
}
