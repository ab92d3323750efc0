package topologies

import "math/bits"

// A Summary holds the usual figures of a graph. Distances are fewest hops,
// over the pairs of different nodes that can reach each other.
type Summary struct {
	// Nodes and Links count them.
	Nodes int `json:"nodes"`
	Links int `json:"links"`
	// MinDegree, MaxDegree and MeanDegree are of the number of links at a node.
	MinDegree  int     `json:"degree_min"`
	MaxDegree  int     `json:"degree_max"`
	MeanDegree float64 `json:"degree_mean"`
	// Diameter is the longest distance, and MeanDistance the mean.
	Diameter     int     `json:"diameter"`
	MeanDistance float64 `json:"distance_mean"`
	// Parts counts the connected parts: 1 if the graph is connected.
	Parts int `json:"parts"`
}

// Summary computes the graph's figures, exactly. Unless the graph is a grid,
// that takes a search from every node.
func (g *Graph) Summary() Summary {
	n := g.Len()
	if n == 0 {
		return Summary{}
	}
	s := Summary{Nodes: n, Links: len(g.links), MinDegree: n, MeanDegree: 2 * float64(len(g.links)) / float64(n)}
	for _, around := range g.adjacent {
		s.MinDegree, s.MaxDegree = min(s.MinDegree, len(around)), max(s.MaxDegree, len(around))
	}
	var pairs, hops int64
	for _, part := range g.Parts() {
		s.Parts++
		pairs += int64(len(part)) * int64(len(part)-1)
	}
	if g.shape != nil {
		s.Diameter, hops = g.gridDistances()
	} else {
		s.Diameter, hops = g.allDistances()
	}
	if pairs > 0 {
		s.MeanDistance = float64(hops) / float64(pairs)
	}
	return s
}

// Parts returns the connected parts, in the order of their lowest nodes. Each
// lists its nodes by their distance from that one.
func (g *Graph) Parts() [][]int {
	var parts [][]int
	seen := make([]bool, g.Len())
	for first := range seen {
		if seen[first] {
			continue
		}
		seen[first] = true
		part := []int{first}
		for i := 0; i < len(part); i++ {
			for _, v := range g.adjacent[part[i]] {
				if !seen[v] {
					seen[v], part = true, append(part, v)
				}
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// gridDistances uses that a distance in a grid is a sum over the dimensions.
func (g *Graph) gridDistances() (diameter int, hops int64) {
	for _, side := range g.shape {
		others, longest := int64(g.Len()/side), 0
		for apart := 1; apart < side; apart++ {
			d := apart
			if g.wraps {
				d = min(apart, side-apart)
			}
			longest = max(longest, d)
			hops += 2 * int64(side-apart) * int64(d) * others * others
		}
		diameter += longest
	}
	return diameter, hops
}

// allDistances runs 64 breadth-first searches at once, one in each bit of a
// word (Then and others, "The More the Merrier", 2014).
func (g *Graph) allDistances() (diameter int, hops int64) {
	n := g.Len()
	seen, arrived, arriving := make([]uint64, n), make([]uint64, n), make([]uint64, n)
	var frontier, next []int
	for first := 0; first < n; first += 64 {
		clear(seen)
		for v := first; v < min(first+64, n); v++ {
			seen[v], arrived[v] = 1<<(v-first), 1<<(v-first)
			frontier = append(frontier, v)
		}
		for distance := 1; len(frontier) > 0; distance++ {
			for _, u := range frontier {
				for _, v := range g.adjacent[u] {
					fresh := arrived[u] &^ seen[v]
					if fresh == 0 {
						continue
					}
					if arriving[v] == 0 {
						next = append(next, v)
					}
					seen[v] |= fresh
					arriving[v] |= fresh
					hops += int64(distance) * int64(bits.OnesCount64(fresh))
					diameter = max(diameter, distance)
				}
				arrived[u] = 0
			}
			frontier, next, arrived, arriving = next, frontier[:0], arriving, arrived
		}
	}
	return diameter, hops
}
