// Package mapping decides where a model's entities run: each on one logical
// process (LP), and each LP on one node of the machine.
//
// A mapping changes how fast a run is, and never its result. [Place] computes
// one or reads the user's own, and [Measure] tells how good it is.
package mapping

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/tramsim/tram/internal/suggest"
	"github.com/tramsim/tram/internal/textfile"
	"github.com/tramsim/tram/topologies"
)

// MaxLPs is the most LPs in a whole machine.
const MaxLPs = 1 << 24

// A Problem is a model to be placed on a machine.
type Problem struct {
	// Entities is how many there are. They are numbered from 0.
	Entities int
	// Shape gives the sides of the model's grid, or is nil if it has none.
	// Entity numbers run along the first side first.
	Shape []int
	// Neighbours lists the entities that one sends to. The result need only be
	// valid until the next call. If it is nil, the links are taken to be those
	// of a torus of the given Shape, or to be none.
	Neighbours func(entity int) []int
	// Machine is the graph of nodes.
	Machine *topologies.Graph
	// LPsPerNode is at least 1. LP l lives on node l / LPsPerNode.
	LPsPerNode int
	// Seed fixes the choices of the strategies that make random ones.
	Seed uint64
}

type strategy struct {
	name  string
	place func(Problem) ([]int32, error)
}

var strategies = []strategy{
	{"block", block},
	{"strip", strip},
	{"round-robin", roundRobin},
	{"random", random},
	{"graph", byGraph},
}

// Names lists the strategies of [Place], the usual one first.
func Names() []string {
	names := make([]string, len(strategies))
	for i, s := range strategies {
		names[i] = s.name
	}
	return names
}

// Place returns the LP of each entity under the named strategy:
//
//	block        compact tiles of a grid, or else ranges of entity numbers;
//	             neighbouring tiles go to nearby nodes
//	strip        ranges of entity numbers, in the order of the LPs
//	round-robin  entity e on LP e modulo the number of LPs
//	random       equal shares, drawn from the seed
//	graph        a partition of the model's links with a small cut
//
// Any other name is the path of a mapping file, as [Write] writes them.
// Block, strip and graph give a node a share in proportion to its speed.
// Nothing has to divide evenly, and with at least as many LPs as entities no
// strategy puts two on one LP. The same problem always gets the same answer.
func Place(strategy string, p Problem) ([]int32, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	plain := strings.NewReplacer("-", "", "_", "", " ", "")
	for _, s := range strategies {
		if strings.EqualFold(plain.Replace(strategy), plain.Replace(s.name)) {
			return s.place(p)
		}
	}
	if textfile.IsPath(strategy) {
		return readFile(strategy, p)
	}
	return nil, fmt.Errorf("%w; or give the path of a file", suggest.Unknown("mapping", strategy, Names()))
}

func (p Problem) check() error {
	switch {
	case p.Machine == nil:
		return errors.New("a mapping needs a machine")
	case p.Entities < 0 || p.Entities > math.MaxInt32:
		return fmt.Errorf("cannot map %d entities", p.Entities)
	case p.LPsPerNode < 1:
		return fmt.Errorf("a node needs at least 1 LP, not %d", p.LPsPerNode)
	}
	if err := p.Machine.CheckMachine(); err != nil {
		return err
	}
	if p.LPsPerNode > MaxLPs/p.Machine.Len() {
		return fmt.Errorf("%d LPs on each of %d nodes is more than the limit of %d LPs", p.LPsPerNode, p.Machine.Len(), MaxLPs)
	}
	cells := 1
	for _, side := range p.Shape {
		if side < 1 || side > p.Entities/cells {
			cells = -1
			break
		}
		cells *= side
	}
	if len(p.Shape) > 0 && cells != p.Entities {
		return fmt.Errorf("a grid of sides %v does not hold %d entities", p.Shape, p.Entities)
	}
	return nil
}

func (p Problem) lps() int { return p.Machine.Len() * p.LPsPerNode }

// shares returns how many entities each node should get. Nodes of one speed
// differ by at most one.
func (p Problem) shares() []int {
	n := p.Machine.Len()
	speed := func(node int) float64 {
		if p.Entities <= p.lps() {
			return 1 // an LP for each entity was asked for, and speeds would undo that
		}
		return p.Machine.Speed(node) / p.Machine.Speed(0)
	}
	var total, sum float64
	for node := range n {
		total += speed(node)
	}
	shares, given := make([]int, n), 0
	for node := range n {
		sum += speed(node)
		upTo := min(p.Entities, int(math.Ceil(float64(p.Entities)*sum/total)))
		if node == n-1 {
			upTo = p.Entities
		}
		shares[node], given = upTo-given, upTo
	}
	return shares
}

// portion returns how many of n things go to the first i of k equal parts.
func portion(n, i, k int) int {
	return int((int64(n)*int64(i) + int64(k) - 1) / int64(k))
}

// eachLink calls visit for every link of the model between two entities.
func (p Problem) eachLink(visit func(from, to int)) error {
	if p.Neighbours == nil {
		p.eachGridLink(visit)
		return nil
	}
	for from := range p.Entities {
		for _, to := range p.Neighbours(from) {
			if to < 0 || to >= p.Entities {
				return fmt.Errorf("entity %d has a link to %d, outside the entities 0 to %d", from, to, p.Entities-1)
			}
			if to != from {
				visit(from, to)
			}
		}
	}
	return nil
}

func (p Problem) eachGridLink(visit func(from, to int)) {
	stride := 1
	for _, side := range p.Shape {
		span := stride * side
		for base := 0; side > 1 && base < p.Entities; base += span {
			for i := range span {
				j := i + stride
				if j >= span {
					if side == 2 {
						break
					}
					j -= span
				}
				visit(base+i, base+j)
				visit(base+j, base+i)
			}
		}
		stride = span
	}
}
