package torusnet

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/tramsim/tram/sim"
)

// A Pattern chooses the destination of a packet, which may be its source. It is
// called from several goroutines, and may be asked about one packet twice, so it must
// take its random numbers from r and change nothing else. A router that the network
// does not have ends the run with an error.
type Pattern func(src sim.ID, r *sim.Rand) sim.ID

type namedPattern struct {
	name  string
	build func(Config, *Topology) (Pattern, error)
}

var patterns = []namedPattern{
	{"uniform", func(_ Config, t *Topology) (Pattern, error) { return uniform(t.routers), nil }},
	{"transpose", onBits(2, func(s uint32, b int) uint32 { return s<<(b/2) | s>>(b/2) })},
	{"bitcomp", onBits(1, func(s uint32, _ int) uint32 { return ^s })},
	{"bitrev", onBits(1, func(s uint32, b int) uint32 { return bits.Reverse32(s) >> (32 - b) })},
	{"shuffle", onBits(1, func(s uint32, b int) uint32 { return s<<1 | s>>(b-1) })},
	{"tornado", shifted(func(side int) int { return (side+1)/2 - 1 })},
	{"neighbor", shifted(func(int) int { return 1 })},
	{"permutation", permutation},
	{"hotspot", hotspot},
	{"local", local},
}

// Patterns returns the names that Config.Traffic takes.
func Patterns() (names []string) {
	for _, p := range patterns {
		names = append(names, p.name)
	}
	return names
}

func newPattern(c Config, t *Topology) (Pattern, error) {
	if c.Pattern != nil {
		if c.Traffic != "" {
			return nil, fmt.Errorf("traffic is %s, but there is a Pattern too", c.Traffic)
		}
		return guarded(c.Pattern, t), nil
	}
	if err := oneOf("traffic", c.Traffic, Patterns()...); err != nil {
		return nil, err
	}
	named := patterns[slices.Index(Patterns(), cmp.Or(c.Traffic, "uniform"))]
	pattern, err := named.build(c, t)
	if err != nil {
		return nil, fmt.Errorf("%s traffic: %w", named.name, err)
	}
	return pattern, nil
}

// guarded checks what a user's Pattern chooses.
func guarded(pattern Pattern, t *Topology) Pattern {
	return func(src sim.ID, r *sim.Rand) sim.ID {
		dst := pattern(src, r)
		if !t.has(dst) {
			refuse("the Pattern chose router %d, but routers run from 0 to %d", dst, t.routers-1)
		}
		return dst
	}
}

// uniform must be compiled here, so that Rand is inlined into the closure.
//
//go:noinline
func uniform(routers int) Pattern {
	return func(src sim.ID, r *sim.Rand) sim.ID {
		to := src + 1 + sim.ID(r.IntN(routers-1))
		if int(to) >= routers {
			to -= sim.ID(routers)
		}
		return to
	}
}

// onBits is a pattern on the b bits of an ID, where b must be a multiple of some step.
func onBits(step int, change func(s uint32, b int) uint32) func(Config, *Topology) (Pattern, error) {
	return func(_ Config, t *Topology) (Pattern, error) {
		b := (bits.Len(uint(t.routers)) - 1) / step * step
		if 1<<b != t.routers {
			size := func(b int) string { return fmt.Sprintf("%d (%dx%d)", 1<<b, 1<<((b+1)/2), 1<<(b/2)) }
			b = max(b, 2)
			return nil, fmt.Errorf("the number of routers must be a power of %d, and is %d; %s or %s would do", 1<<step, t.routers, size(b), size(b+step))
		}
		return func(src sim.ID, _ *sim.Rand) sim.ID { return sim.ID(change(uint32(src), b) & (1<<b - 1)) }, nil
	}
}

// shifted is a pattern that adds to every coordinate.
func shifted(by func(side int) int) func(Config, *Topology) (Pattern, error) {
	return func(_ Config, t *Topology) (Pattern, error) {
		if len(t.sides) == 0 {
			return nil, errors.New("routers must have coordinates; a ring, mesh or torus of any size would do")
		}
		if by(slices.Max(t.sides)) == 0 {
			return nil, errors.New("no packet would leave its source; a side of 3 or more would do")
		}
		return func(src sim.ID, _ *sim.Rand) sim.ID {
			dst, stride := 0, 1
			for _, side := range t.sides {
				dst += (int(src)/stride + by(side)) % side * stride
				stride *= side
			}
			return sim.ID(dst)
		}, nil
	}
}

func permutation(c Config, t *Topology) (Pattern, error) {
	to := shuffled(t.routers, c.TrafficSeed)
	return func(src sim.ID, _ *sim.Rand) sim.ID { return sim.ID(to[src]) }, nil
}

func hotspot(c Config, t *Topology) (Pattern, error) {
	spots, others := slices.Clone(c.Hotspots), uniform(t.routers)
	switch {
	case len(spots) == 0 || !t.has(slices.Min(spots)) || !t.has(slices.Max(spots)):
		return nil, fmt.Errorf("hotspots must name routers from 0 to %d", t.routers-1)
	case !(c.HotShare >= 0 && c.HotShare <= 1):
		return nil, fmt.Errorf("hot-share is %v; it must be from 0 to 1", c.HotShare)
	}
	return func(src sim.ID, r *sim.Rand) sim.ID {
		if r.Float64() < c.HotShare {
			return spots[r.IntN(len(spots))]
		}
		return others(src, r)
	}, nil
}

// maxNearPairs bounds the memory of local traffic.
const maxNearPairs = 1 << 25

func local(c Config, t *Topology) (Pattern, error) {
	if c.Radius < 1 {
		return nil, fmt.Errorf("radius is %d; it must be at least 1", c.Radius)
	}
	near, seenBy, pairs := make([][]int32, t.routers), make([]int32, t.routers), 0
	for src := range int32(t.routers) {
		ball := []int32{src} // in the order of a breadth-first search
		seenBy[src] = src + 1
		for depth, done := 0, 0; depth < c.Radius && done < len(ball); depth++ {
			for end := len(ball); done < end; done++ {
				for _, v := range t.beyondPorts(sim.ID(ball[done])) {
					if v != nowhere && seenBy[v] != src+1 {
						seenBy[v], ball = src+1, append(ball, int32(v))
					}
				}
			}
		}
		pairs += len(ball)
		// Routers yet to come will have about as many.
		if pairs > maxNearPairs/t.routers*int(src+1) {
			return nil, fmt.Errorf("radius %d is too wide for %d routers: on average each may have %d near it", c.Radius, t.routers, maxNearPairs/t.routers-1)
		}
		near[src] = ball[1:]
	}
	return func(src sim.ID, r *sim.Rand) sim.ID { return sim.ID(near[src][r.IntN(len(near[src]))]) }, nil
}
