package core

// A role is an LP's part in a round of the reduction.
type role struct {
	gathers int      // how many summaries it adds to its own
	up      int32    // whom it sends the sum; -1 if that is the result
	root    bool     // the result is its own sum, and its fellow root's if it has one
	down    []uint32 // whom it passes the result to

	// towards tells which of those passes the result on to an LP, if any does.
	towards func(lp uint32) (uint32, bool)
}

func (l *Layout) role(self uint32) role {
	if l.Tuning.TokenRing {
		return ringRole(self, uint32(len(l.Parent)))
	}
	return role{
		gathers: len(l.children[self]), up: l.Parent[self], root: l.isRoot(self), down: l.children[self],
		towards: func(lp uint32) (uint32, bool) {
			for ; !l.isRoot(lp); lp = uint32(l.Parent[lp]) {
				if uint32(l.Parent[lp]) == self {
					return lp, true
				}
			}
			return 0, false
		},
	}
}

func (l *Layout) isRoot(lp uint32) bool {
	parent := l.Parent[lp]
	return parent < 0 || l.Parent[parent] == int32(lp)
}

// ringRole is the token ring of Miguel-Alonso's thesis (§5.6.2). The token goes
// round the LPs in the order of their numbers, once to find the minimum and once
// to announce it. It carries the counts too, which makes it safe for messages in
// flight.
func ringRole(self, lps uint32) role {
	last, next := lps-1, (self+1)%lps
	r := role{gathers: int(min(self, 1)), up: int32(next), root: self == last}
	if r.root {
		r.up = -1
	}
	if next != last {
		r.down = []uint32{next}
	}
	r.towards = func(lp uint32) (uint32, bool) { return next, lp >= next && lp != last }
	return r
}
