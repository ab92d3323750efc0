package cli

// This file holds the flags that the models torus and network share.

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/torusnet"
)

var torusModel = Model{
	Name:    "torus",
	Summary: "A torus network of routers; time is in cycles",
	Examples: `  tram run torus --size 16x16 --flits 4 --load 50
  tram run torus --size 8x8x4 --rate 0.2 --warmup 2000 --machine ring:4
  tram run torus --size 4x4 --trace examples/traces/gather.csv --packets out.csv
  tram run torus --router input --flow wormhole --vc-buffer 8 --load 30
  tram run torus --routing adaptive --traffic transpose --heatmap links.svg`,
	Until: 20_000,
	Define: func(flags *pflag.FlagSet) Builder {
		size := flags.String("size", "16x16", "the `sides` of the torus, in any number of dimensions")
		return defineRouters(flags, func(env *Env, c *torusnet.Config) (err error) {
			c.Size, err = env.sides(*size)
			return err
		})
	},
}

type routerFlags struct {
	torusnet.Config
	traffic  trafficFlags
	failures failureFlags
	answers  answerFlags
}

// defineRouters declares every flag of a network but that of its topology, which wire applies.
func defineRouters(flags *pflag.FlagSet, wire func(*Env, *torusnet.Config) error) Builder {
	t := &routerFlags{Config: torusnet.Default()}
	t.traffic.define(flags, &t.Config)
	defineDesign(flags, &t.Config)
	t.failures.define(flags)
	intFlag(flags, &t.Warmup, "warmup", "the cycle at which measuring starts")
	t.answers.define(flags)
	return func(env *Env) (*tram.Simulation, error) {
		c := t.Config
		for _, word := range []*string{&c.Router, &c.Flow, &c.Routing, &c.Avoid, &c.Arbiter, &c.Traffic, &c.Process} {
			*word = usualSpelling(*word)
		}
		for _, apply := range []func(*Env, *torusnet.Config) error{wire, t.failures.apply, t.traffic.apply, applyDesign, t.answers.apply} {
			if err := apply(env, &c); err != nil {
				return nil, err
			}
		}
		if env.until > 0 && float64(c.Warmup) >= env.until {
			return nil, fmt.Errorf("--warmup %d leaves nothing to measure before --until %v", c.Warmup, env.until)
		}
		if t.answers.detail || c.NeedsLab() {
			model, err := torusnet.NewLab(c)
			if err != nil {
				return nil, err
			}
			return tram.New(model)
		}
		model, err := torusnet.New(c)
		if err != nil {
			return nil, err
		}
		return tram.New(model)
	}
}

var otherSpellings = map[string]string{
	"vct": "cut-through", "cutthrough": "cut-through", "saf": "store-and-forward", "rr": "round-robin", "roundrobin": "round-robin",
	"xy": "dor", "dim-order": "dor", "dimension-order": "dor", "up-down": "updown", "up*/down*": "updown",
	"neighbour": "neighbor", "onoff": "on-off",
}

func usualSpelling(word string) string {
	word = strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(word)))
	return cmp.Or(otherSpellings[word], word)
}

func defineDesign(flags *pflag.FlagSet, c *torusnet.Config) {
	flags.StringVar(&c.Router, "router", "output", "where packets queue: output, or input with credits")
	flags.StringVar(&c.Flow, "flow", "cut-through", "flow control: cut-through, store-and-forward, or wormhole on the input router")
	flags.StringVar(&c.Routing, "routing", "", "dor, adaptive, valiant or updown (default dor on a whole grid, otherwise updown)")
	flags.StringVar(&c.Avoid, "avoid", "", "the deadlock rule: bubble, dateline or none (default bubble, or dateline under wormhole)")
	flags.StringVar(&c.Arbiter, "arbiter", "round-robin", "who goes first: round-robin, or the oldest packet")
	intFlag(flags, &c.VCs, "vcs", "virtual channels on each link (default the fewest that the design needs)")
	intFlag(flags, &c.Buffers, "buffers", "output router: packets that each transit queue holds")
	intFlag(flags, &c.VCBuffer, "vc-buffer", "input router: flits that each virtual channel holds (default 4 of the longest packets)")
	intFlag(flags, &c.HopCycles, "hop-cycles", "input router: cycles from router to router, with a link of one cycle (default 2)")
	intFlag(flags, &c.LinkCycles, "link-cycles", "input router: cycles on a link; those beyond the first add to a hop (default 1)")
	intFlag(flags, &c.InjectQueue, "inject-queue", "packets that can wait at their source; more are rejected; 0 is no limit")
}

// applyDesign checks the design, and records the defaults that were chosen for it.
func applyDesign(env *Env, c *torusnet.Config) error {
	d, err := c.Chosen()
	if err != nil {
		return err
	}
	env.chosen["routing"], env.chosen["avoid"] = d.Routing, d.Avoid
	for _, f := range []struct {
		name         string
		given, value int
	}{
		{"vcs", c.VCs, d.VCs}, {"vc-buffer", c.VCBuffer, d.VCBuffer},
		{"hop-cycles", c.HopCycles, d.HopCycles}, {"link-cycles", c.LinkCycles, d.LinkCycles},
	} {
		if env.flags.Changed(f.name) && f.given == 0 {
			return fmt.Errorf("--%s is 0; it must be at least 1", f.name)
		}
		env.chosen[f.name], env.unused[f.name] = strconv.Itoa(f.value), f.value == 0
	}
	env.unused["avoid"] = d.Avoid == ""
	return env.onlyIf(d.Router == "output", "--router output; the input router has --vc-buffer", "buffers")
}

// items splits a list. A plus does as well as a comma, for where commas part the values of a study.
func items(list string) []string {
	all := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == '+' })
	for i := range all {
		all[i] = strings.TrimSpace(all[i])
	}
	return all
}
