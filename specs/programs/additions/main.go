// Command additions has patterns and routing functions, sound and unsound. If
// $REFUSED names one of the lists that Main must refuse, it is given that instead.
package main

import (
	"errors"
	"os"

	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

// partner sends everything to the first hotspot, and so shows that flags reach it.
func partner(c torusnet.Config) (torusnet.Pattern, error) {
	return func(sim.ID, *sim.Rand) sim.ID { return c.Hotspots[0] }, nil
}

// clockwise goes up a ring, and changes channel at router 0 so as not to deadlock.
func clockwise(c torusnet.Config) (torusnet.Route, error) {
	t, err := c.Topology()
	if err != nil || len(t.Sides()) != 1 {
		return nil, errors.New("it needs a ring")
	}
	return func(h torusnet.Header, hops []torusnet.Hop) []torusnet.Hop {
		if h.At == 0 {
			h.VC = c.VCs - 1
		}
		return append(hops, torusnet.Hop{To: (h.At + 1) % sim.ID(t.Routers()), VC: h.VC})
	}, nil
}

func traffic(name string, p torusnet.Pattern) cli.Traffic {
	return cli.Traffic{Name: name, New: func(torusnet.Config) (torusnet.Pattern, error) { return p, nil }}
}

func routing(name string, r torusnet.Route) cli.Routing {
	return cli.Routing{Name: name, New: func(torusnet.Config) (torusnet.Route, error) { return r, nil }}
}

var refused = map[string][]cli.Addition{
	"nameless":    {cli.Traffic{New: partner}},
	"comma":       {cli.Routing{Name: "a,b", New: clockwise}},
	"twice":       {cli.Traffic{Name: "a_b", New: partner}, cli.Traffic{Name: "A-B", New: partner}},
	"nil traffic": {cli.Traffic{Name: "a"}},
	"nil routing": {cli.Routing{Name: "a"}},
	"negative":    {cli.Routing{Name: "a", VCs: -1, New: clockwise}},
	"too many":    {cli.Routing{Name: "a", VCs: 17, New: clockwise}},
}

func main() {
	if additions, ok := refused[os.Getenv("REFUSED")]; ok {
		cli.Main(additions...)
	}
	var turn sim.ID
	cli.Main(
		cli.Traffic{Name: "partner", New: partner}, cli.Routing{Name: "Clock_wise", VCs: 2, New: clockwise},
		cli.Traffic{Name: "Tornado", New: partner}, cli.Routing{Name: "xy", VCs: 2, New: clockwise},
		traffic("nothing", nil), routing("nothing", nil),
		cli.Routing{Name: "rash", New: func(c torusnet.Config) (torusnet.Route, error) { panic(c.Routing) }},
		traffic("outside", func(sim.ID, *sim.Rand) sim.ID { return -1 }),
		traffic("panicky", func(sim.ID, *sim.Rand) sim.ID { panic("no idea") }),
		traffic("global", func(sim.ID, *sim.Rand) sim.ID { turn++; return turn % 5 }),
		routing("leap", func(h torusnet.Header, hops []torusnet.Hop) []torusnet.Hop {
			return append(hops, torusnet.Hop{To: h.Dst})
		}),
		routing("panicky", func(torusnet.Header, []torusnet.Hop) []torusnet.Hop { panic("lost") }),
	)
}
