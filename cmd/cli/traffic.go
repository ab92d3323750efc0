package cli

// This file holds the flags that describe a network's traffic.

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram/internal/textfile"
	"github.com/tramsim/tram/torusnet"
)

type trafficFlags struct{ trace, mix, hotspots string }

func (t *trafficFlags) define(flags *pflag.FlagSet, c *torusnet.Config) {
	intFlag(flags, &c.Flits, "flits", "the length of a packet")
	flags.StringVar(&t.mix, "flit-mix", "", "several `lengths` with their weights, instead of --flits: 2=80,16=20")
	flags.Var(floatValue{&c.Load, 1}, "load", "the traffic, in percent of the limit for uniform traffic")
	floatFlag(flags, &c.Rate, "rate", "the traffic in flits per router per cycle, instead of --load")
	flags.StringVar(&t.trace, "trace", "", "take the traffic from this CSV `file` (cycle,src,dst[,flits]); without --until, run until the network has drained")
	flags.StringVar(&c.Traffic, "traffic", "uniform", "the `pattern` of destinations: "+strings.Join(torusnet.Patterns(), ", "))
	flags.StringVar(&t.hotspots, "hotspots", "0", "hotspot traffic: the `routers` that draw it")
	flags.Var(floatValue{&c.HotShare, 0.01}, "hot-share", "hotspot traffic: the share of packets that go to a hotspot")
	intFlag(flags, &c.Radius, "radius", "local traffic: the most links to a destination")
	flags.Var(seedValue{&c.TrafficSeed}, "traffic-seed", "permutation traffic: picks the permutation")
	flags.StringVar(&c.Process, "process", "poisson", "when packets are created: poisson, bernoulli or on-off")
	floatFlag(flags, &c.Burst, "burst", "on-off process: the mean cycles of a burst")
	flags.Var(floatValue{&c.Duty, 0.01}, "duty", "on-off process: the share of the time that a source is on")
}

func (t *trafficFlags) apply(env *Env, c *torusnet.Config) (err error) {
	if err := cmp.Or(env.exclusive("load", "rate", "trace"), env.exclusive("flits", "flit-mix")); err != nil {
		return err
	}
	if env.unused["load"] {
		c.Load = 0
	}
	if err := cmp.Or(
		env.onlyIf(env.unused["trace"], "random traffic, not --trace", "traffic", "process", "flit-mix"),
		env.onlyIf(env.flags.Changed("traffic"), "--traffic hotspot", "hotspots", "hot-share"),
		env.onlyIf(env.flags.Changed("traffic"), "--traffic local", "radius"),
		env.onlyIf(env.flags.Changed("traffic"), "--traffic permutation", "traffic-seed"),
		env.onlyIf(env.flags.Changed("process"), "--process on-off", "burst", "duty"),
	); err != nil {
		return err
	}
	// These are not refused under another pattern, so that a study can compare several.
	env.unused["hotspots"], env.unused["hot-share"] = c.Traffic != "hotspot", c.Traffic != "hotspot"
	env.unused["radius"], env.unused["traffic-seed"] = c.Traffic != "local", c.Traffic != "permutation"
	env.unused["burst"], env.unused["duty"] = c.Process != "on-off", c.Process != "on-off"
	if !env.unused["trace"] {
		if !env.flags.Changed("until") {
			env.until = 0
		}
		c.Trace, err = readTrace(env, t.trace, c)
		return err
	}
	if c.Mix, err = parseMix(t.mix); err != nil {
		return fmt.Errorf("--flit-mix: %w", err)
	}
	if c.Traffic == "hotspot" && env.flags.Changed("hotspots") {
		c.Hotspots = nil
		for _, name := range items(t.hotspots) {
			id, err := findRouter(c, name)
			if err != nil {
				return fmt.Errorf("--hotspots: %w", err)
			}
			c.Hotspots = append(c.Hotspots, id)
		}
	} else {
		env.chosen["hotspots"] = routerName(c, 0)
	}
	return nil
}

func parseMix(list string) (mix []torusnet.Length, err error) {
	for _, item := range items(list) {
		flits, weight, weighted := strings.Cut(strings.ReplaceAll(item, ":", "="), "=")
		l := torusnet.Length{Weight: 1}
		if err = (intValue[int]{&l.Flits}).Set(strings.TrimSpace(flits)); err == nil && weighted {
			err = floatValue{&l.Weight, 1}.Set(weight)
		}
		if err != nil {
			return nil, fmt.Errorf("%q is not a length and its weight, as in 16=20: %w", item, err)
		}
		mix = append(mix, l)
	}
	return mix, nil
}

func readTrace(env *Env, path string, c *torusnet.Config) ([]torusnet.Injection, error) {
	routers, err := c.Routers()
	if err != nil {
		return nil, err
	}
	text, err := env.readFile(path, textfile.MaxSize, func(head []byte) error {
		_, err := torusnet.ParseTrace(textfile.Name(path), head, routers)
		return err
	})
	if err != nil {
		return nil, err
	}
	return torusnet.ParseTrace(textfile.Name(path), text, routers)
}
