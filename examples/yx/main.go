// Command yx is tram with a traffic pattern and a routing function of its own.
package main

import (
	"errors"

	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

// grid returns the network's layout, if it has coordinates and all its links.
func grid(c torusnet.Config) (*torusnet.Topology, error) {
	t, err := c.Topology()
	if err == nil && (len(t.Sides()) == 0 || len(c.FailedLinks) > 0) {
		err = errors.New("it needs a mesh or a torus with all its links")
	}
	return t, err
}

// leftEdge sends every packet to some router in the first column.
func leftEdge(c torusnet.Config) (torusnet.Pattern, error) {
	t, err := grid(c)
	if err != nil {
		return nil, err
	}
	width := t.Sides()[0]
	rows := t.Routers() / width
	return func(_ sim.ID, r *sim.Rand) sim.ID { return sim.ID(r.IntN(rows) * width) }, nil
}

// yThenX is dimension order the other way round, on any virtual channel.
func yThenX(c torusnet.Config) (torusnet.Route, error) {
	t, err := grid(c)
	if err != nil {
		return nil, err
	}
	last := len(t.Sides()) - 1
	return func(h torusnet.Header, hops []torusnet.Hop) []torusnet.Hop {
		d := last
		for t.Coordinate(h.At, d) == t.Coordinate(h.Dst, d) {
			d--
		}
		for vc := range c.VCs {
			hops = append(hops, torusnet.Hop{To: t.Towards(h.At, h.Dst, d), VC: vc})
		}
		return hops
	}, nil
}

func main() {
	cli.Main(cli.Traffic{Name: "edge", New: leftEdge}, cli.Routing{Name: "yx", New: yThenX})
}
