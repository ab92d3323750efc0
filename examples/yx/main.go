// Command yx gives torusnet a traffic pattern and a routing function of its own.
package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/topologies"
	"github.com/tramsim/tram/torusnet"
)

const side = 8

// leftEdge sends every packet to some router in the first column.
func leftEdge(_ sim.ID, r *sim.Rand) sim.ID { return sim.ID(r.IntN(side) * side) }

// yThenX is dimension order the other way round, which cannot deadlock on a mesh.
func yThenX(h torusnet.Header) []torusnet.Hop {
	step := sim.ID(1)
	if h.Dst/side != h.At/side {
		step = side
	}
	if h.Dst < h.At {
		step = -step
	}
	return []torusnet.Hop{{To: h.At + step}}
}

func define(flags *pflag.FlagSet) cli.Builder {
	rate := flags.Float64("rate", 0.07, "flits per router per cycle")
	yFirst := flags.Bool("y-first", false, "route along y first")
	return func(*cli.Env) (_ *tram.Simulation, err error) {
		c := torusnet.Default()
		if c.Graph, err = topologies.Parse(fmt.Sprintf("mesh:%dx%d", side, side)); err != nil {
			return nil, err
		}
		c.Rate, c.Pattern = *rate, leftEdge
		if *yFirst {
			c.Route = yThenX
		}
		model, err := torusnet.NewLab(c)
		if err != nil {
			return nil, err
		}
		return tram.New(model)
	}
}

func main() {
	cli.Main(cli.Model{Name: "edge", Summary: "A mesh whose traffic all goes to one edge", Until: 10_000, Define: define})
}
