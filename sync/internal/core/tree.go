package core

import "slices"

// fanOut is the number of children that an LP has within its own node.
const fanOut = 4

// tree returns the parent of each LP. Between nodes it follows the machine's own
// links, so no summary is relayed and a slow link is crossed once each way in a
// round. Its two roots exchange their halves at the same time, which saves the
// trip up to a single root and back: with two LPs a round is one exchange.
func tree(machine [][]int, perNode int) []int32 {
	parent := make([]int32, len(machine)*perNode)
	for l := range parent {
		parent[l] = int32(l - l%perNode + (l%perNode-1)/fanOut)
	}
	switch {
	case len(parent) == 1:
		parent[0] = -1
		return parent
	case len(machine) == 1:
		parent[0] = 1
		return parent
	}
	// The roots are the middle of a long shortest path.
	order, _ := spread(machine, 0)
	order, from := spread(machine, order[len(order)-1])
	var path []int
	for n := order[len(order)-1]; n >= 0; n = from[n] {
		path = append(path, n)
	}
	a, b := path[len(path)/2-1], path[len(path)/2]
	_, from = spread(machine, a, b)
	from[a], from[b] = b, a
	for n, up := range from {
		parent[n*perNode] = int32(up * perNode)
	}
	return parent
}

// spread searches breadth first. It returns the nodes in the order found, and
// for each the node that it was found from, or -1.
func spread(machine [][]int, roots ...int) (order, from []int) {
	const unseen = -2
	from = slices.Repeat([]int{unseen}, len(machine))
	for _, r := range roots {
		order, from[r] = append(order, r), -1
	}
	for i := 0; i < len(order); i++ {
		for _, n := range machine[order[i]] {
			if from[n] == unseen {
				order, from[n] = append(order, n), order[i]
			}
		}
	}
	return order, from
}
