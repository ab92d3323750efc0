package topologies

import (
	"fmt"
	"slices"
)

// Without returns the graph less one node, whose neighbours are linked in a chain
// so that what was connected stays so. Later nodes move down by one and keep their
// names. Explicit routes are dropped.
func (g *Graph) Without(lost int) (*Graph, error) {
	if lost < 0 || lost >= g.Len() {
		return nil, fmt.Errorf("there is no node %d to leave out of %d", lost, g.Len())
	}
	links := slices.DeleteFunc(slices.Clone(g.links), func(l Link) bool { return l.A == lost || l.B == lost })
	around := g.adjacent[lost]
	for i := 1; i < len(around); i++ {
		if a, b := around[i-1], around[i]; !slices.Contains(g.adjacent[a], b) {
			bridge, _ := g.Link(a, lost) // the bridge is as slow as one of the links that it replaces
			bridge.A, bridge.B = a, b
			links = append(links, bridge)
		}
	}
	for i := range links {
		for _, end := range []*int{&links[i].A, &links[i].B} {
			if *end > lost {
				*end--
			}
		}
	}
	rest := &Graph{spec: fmt.Sprintf("%s without %s", g.spec, g.Name(lost)), nodes: slices.Delete(slices.Clone(g.nodes), lost, lost+1), links: links}
	if err := checkSize(len(rest.nodes), len(links)); err != nil {
		return nil, err
	}
	return rest.seal()
}
