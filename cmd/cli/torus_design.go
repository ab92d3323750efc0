package cli

// This file holds the flags that describe a network's routers.

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

func defineDesign(flags *pflag.FlagSet, c *torusnet.Config, own networkAdditions) {
	routings := own.routingNames()
	last := len(routings) - 1
	c.Buffers = 10 // torusnet's default, which the help and the results show
	flags.StringVar(&c.Router, "router", "output", "where packets queue: output, or input with credits")
	flags.StringVar(&c.Flow, "flow", "cut-through", "flow control: cut-through, store-and-forward, or wormhole on the input router")
	flags.StringVar(&c.Routing, "routing", "", strings.Join(routings[:last], ", ")+" or "+routings[last]+" (default dor on a whole grid, otherwise updown)")
	flags.StringVar(&c.Avoid, "avoid", "", "the deadlock rule: bubble, dateline or none (default bubble, or dateline under wormhole)")
	flags.StringVar(&c.Arbiter, "arbiter", "round-robin", "who goes first: round-robin, or the oldest packet")
	intFlag(flags, &c.VCs, "vcs", "virtual channels on each link (default the fewest that the design needs)")
	intFlag(flags, &c.Buffers, "buffers", "output router: packets that each transit queue holds")
	intFlag(flags, &c.VCBuffer, "vc-buffer", "input router: flits that each virtual channel holds (default 4 of the longest packets)")
	intFlag(flags, &c.HopCycles, "hop-cycles", "input router: cycles from router to router, with a link of one cycle (default 2)")
	intFlag(flags, &c.LinkCycles, "link-cycles", "input router: cycles on a link; those beyond the first add to a hop (default 1)")
	intFlag(flags, &c.InjectQueue, "inject-queue", "packets that can wait at their source; more are rejected; 0 is no limit")
}

// applyDesign checks the design, fills in its defaults, and records them for the results.
func applyDesign(env *Env, n *network) error {
	if err := env.onlyIf(n.Router != "input", "--router output; the input router has --vc-buffer", "buffers"); err != nil {
		return err
	}
	if n.Router == "input" {
		n.Buffers = 0
	}
	sizes := []struct {
		flag  string
		value *int
		least int
	}{{"vcs", &n.VCs, 1}, {"buffers", &n.Buffers, 2}, {"vc-buffer", &n.VCBuffer, 1}, {"hop-cycles", &n.HopCycles, 1}, {"link-cycles", &n.LinkCycles, 1}}
	for _, size := range sizes {
		if env.flags.Changed(size.flag) && *size.value == 0 { // which torusnet would take for the default
			return fmt.Errorf("--%s is 0; it must be at least %d", size.flag, size.least)
		}
	}
	if err := n.completeDesign(); err != nil {
		return err
	}
	for _, size := range sizes {
		env.chosen[size.flag], env.unused[size.flag] = strconv.Itoa(*size.value), *size.value == 0
	}
	env.chosen["routing"], env.chosen["avoid"], env.unused["avoid"] = n.Routing, n.Avoid, n.Avoid == ""
	return nil
}

// completeDesign fills in the defaults. The user's own functions are made from the
// result, so stand-ins take their places here.
func (n *network) completeDesign() error {
	c := n.Config
	if n.traffic != nil {
		c.Traffic, c.Pattern = "", func(src sim.ID, _ *sim.Rand) sim.ID { return src }
	}
	if n.routing != nil {
		c.Routing, c.Route = "", func(torusnet.Header, []torusnet.Hop) []torusnet.Hop { return nil }
		if c.VCs == 0 {
			c.VCs = n.routing.VCs
		} else if c.VCs < n.routing.VCs {
			return fmt.Errorf("vcs is %d, but routing %s needs at least %d", c.VCs, n.routing.Name, n.routing.VCs)
		}
	}
	c, err := c.Complete()
	if err != nil {
		return err
	}
	n.Design = c.Design
	if n.routing != nil {
		n.Routing, n.Route = n.routing.Name, nil
	}
	return nil
}
