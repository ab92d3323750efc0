// Command leaky has a model with a mistake: its entities share a variable.
package main

import (
	"sync/atomic"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
)

func build(*cli.Env) (*tram.Simulation, error) {
	var shared atomic.Int64
	return tram.New(sim.Model[int, int64]{
		Entities: 4,
		Init:     func(c *sim.Context[int64], _ *int) { c.Send(c.Self(), 1, 0) },
		Handle:   func(c *sim.Context[int64], _ *int, _ int64) { c.Send(c.Self(), 1, shared.Add(1)) },
	})
}

func main() {
	cli.Main(cli.Model{Name: "leaky", Until: 10, Define: func(*pflag.FlagSet) cli.Builder { return build }})
}
