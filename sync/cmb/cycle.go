package cmb

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tramsim/tram/sync/internal/core"
)

// checkCycles refuses a plan with a cycle of zero lookahead between LPs, round which
// null messages would advance no clock's time.
func checkCycles(plan *core.Plan) error {
	if err := checkClocks(plan); err != nil {
		return err
	}
	cycle := zeroCycle(plan)
	if cycle == nil {
		return nil
	}
	const shown = 8
	var lps, links []string
	for _, e := range cycle[:min(len(cycle), shown)] {
		lps = append(lps, fmt.Sprintf("LP %d", e.From))
		links = append(links, fmt.Sprintf("%d -> %d", e.Via[0], e.Via[1]))
	}
	if len(cycle) > shown {
		lps, links = append(lps, "..."), append(links, "...")
	}
	return fmt.Errorf("cmb cannot run the zero-lookahead cycle %s -> %s (entities %s); give a link on it a lookahead, or use seq, sped or timewarp",
		strings.Join(lps, " -> "), lps[0], strings.Join(links, ", "))
}

func zeroCycle(plan *core.Plan) []core.Edge {
	if plan.Everywhere == 0 {
		a := plan.Placement[0]
		id := slices.IndexFunc(plan.Placement, func(l int32) bool { return l != a })
		b := plan.Placement[id]
		return []core.Edge{{From: uint32(a), To: uint32(b), Via: [2]int{0, id}}, {From: uint32(b), To: uint32(a), Via: [2]int{id, 0}}}
	}
	s := search{edges: make([][]core.Edge, len(plan.Parent)), onPath: make([]bool, len(plan.Parent))}
	for _, e := range plan.Edges {
		if e.Lookahead == 0 {
			s.edges[e.From] = append(s.edges[e.From], e)
		}
	}
	for lp := range s.edges {
		if cycle := s.from(uint32(lp)); cycle != nil {
			return cycle
		}
	}
	return nil
}

// search goes depth first, and removes the edges that lead to no cycle.
type search struct {
	edges  [][]core.Edge
	onPath []bool
	path   []core.Edge
}

func (s *search) from(lp uint32) []core.Edge {
	if s.onPath[lp] {
		return s.path[slices.IndexFunc(s.path, func(e core.Edge) bool { return e.From == lp }):]
	}
	s.onPath[lp] = true
	for _, e := range s.edges[lp] {
		s.path = append(s.path, e)
		if cycle := s.from(e.To); cycle != nil {
			return cycle
		}
		s.path = s.path[:len(s.path)-1]
	}
	s.onPath[lp], s.edges[lp] = false, nil
	return nil
}
