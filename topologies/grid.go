package topologies

import (
	"cmp"
	"slices"
)

// A grid is a line, a ring, a mesh, a torus or a hypercube. Its nodes are numbered
// along the first side first.

// gridLinks returns the links of a grid of n nodes, in the order of Graph.links.
func gridLinks(n int, sides []int, wraps bool) []Link {
	var links []Link
	for i := range n {
		stride := 1
		for _, side := range sides {
			at := i / stride % side
			if at+1 < side {
				links = append(links, Link{A: i, B: i + stride})
			}
			if wraps && at == 0 && side > 2 {
				links = append(links, Link{A: i, B: i + (side-1)*stride})
			}
			stride *= side
		}
	}
	return links
}

// isGrid reports whether the links are those of a grid with as many nodes.
func (g *Graph) isGrid(sides []int, wraps bool) bool {
	return slices.EqualFunc(g.links, gridLinks(g.Len(), sides, wraps), func(x, y Link) bool { return compareLinks(x, y) == 0 })
}

// guessSides returns the only grid that node 0 could be the corner of. Along
// each side it has a neighbour one stride away and, if the side wraps, another
// one stride short of the next side's stride.
func (g *Graph) guessSides(wraps bool) []int {
	marks := append(g.Neighbours(0), g.Len())
	if marks[0] != 1 {
		return nil
	}
	var sides []int
	for stride := 1; len(marks) > 1; stride = marks[0] {
		marks = marks[1:]
		if wraps && len(marks) > 1 && marks[0]+stride == marks[1] {
			marks = marks[1:]
		}
		if marks[0]%stride != 0 {
			return nil
		}
		sides = append(sides, marks[0]/stride)
	}
	return sides
}

// gridHop returns the next node on the way between two, in dimension order.
func (g *Graph) gridHop(from, to int) int {
	stride := 1
	for _, side := range g.shape {
		here, there := from/stride%side, to/stride%side
		if here != there {
			step := cmp.Compare(there, here)
			// Half-way round, odd and even positions go opposite ways.
			direct := 2 * step * (there - here)
			if g.wraps && (direct > side || direct == side && here%2 != (1-step)/2) {
				step = -step
			}
			return from + ((here+step+side)%side-here)*stride
		}
		stride *= side
	}
	return from
}
