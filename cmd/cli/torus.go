package cli

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/internal/textfile"
	"github.com/tramsim/tram/topologies"
	"github.com/tramsim/tram/torusnet"
)

var torusModel = Model{
	Name:    "torus",
	Summary: "A torus network of cut-through routers; time is in cycles",
	Examples: `  tram run torus --size 16x16 --flits 4 --load 50
  tram run torus --size 8x8x4 --rate 0.2 --warmup 2000 --machine ring:4
  tram run torus --size 8x8 --trace in.csv --packets out.csv`,
	Until:  20_000,
	Define: defineTorus,
}

type torusFlags struct {
	torusnet.Config
	size, trace, packets string
}

func defineTorus(flags *pflag.FlagSet) Builder {
	t := &torusFlags{Config: torusnet.Default()}
	flags.StringVar(&t.size, "size", "16x16", "the `sides` of the torus, in any number of dimensions")
	intFlag(flags, &t.Flits, "flits", "the length of a packet")
	flags.Var(floatValue{&t.Load, 1}, "load", "uniform traffic, in percent of the bisection limit")
	floatFlag(flags, &t.Rate, "rate", "uniform traffic in flits per router per cycle, instead of --load")
	flags.StringVar(&t.trace, "trace", "", "take the traffic from this CSV `file` (cycle,src,dst[,flits]); without --until, run until the network has drained")
	intFlag(flags, &t.Buffers, "buffers", "packets that each transit queue holds")
	intFlag(flags, &t.InjectQueue, "inject-queue", "packets that can wait at their source; more are rejected")
	intFlag(flags, &t.Warmup, "warmup", "the cycle at which measuring starts")
	flags.StringVar(&t.packets, "packets", "", "write a row for every packet to this CSV `file`")
	return t.build
}

func (t *torusFlags) build(env *Env) (_ *tram.Simulation, err error) {
	c := t.Config
	if c.Size, err = topologies.ParseSize(t.size); err != nil {
		return nil, fmt.Errorf("--size: %w", err)
	}
	if err := env.exclusive("load", "rate", "trace"); err != nil {
		return nil, err
	}
	if env.unused["load"] {
		c.Load = 0
	}
	if !env.unused["trace"] {
		if c.Trace, err = readTrace(env, t.trace, c); err != nil {
			return nil, err
		}
		if !env.flags.Changed("until") {
			env.until = 0
		}
	}
	if env.until > 0 && float64(c.Warmup) >= env.until {
		return nil, fmt.Errorf("--warmup %d leaves nothing to measure before --until %v", c.Warmup, env.until)
	}
	if env.flags.Changed("packets") {
		out, err := env.Create(t.packets)
		if err != nil {
			return nil, err
		}
		if c.Log, err = torusnet.CSVLog(out); err != nil {
			return nil, err
		}
	}
	model, err := torusnet.New(c)
	if err != nil {
		return nil, err
	}
	return tram.New(model)
}

func readTrace(env *Env, path string, c torusnet.Config) ([]torusnet.Injection, error) {
	routers, err := c.Routers()
	if err != nil {
		return nil, err
	}
	text, err := env.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return torusnet.ParseTrace(textfile.Name(path), text, routers)
}
