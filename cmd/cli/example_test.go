package cli_test

import (
	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
)

// This is a whole program. It is run as: program run clock --period 5
func ExampleMain() {
	cli.Main(cli.Model{
		Name: "clock", Summary: "An entity that ticks", Until: 100,
		Define: func(flags *pflag.FlagSet) cli.Builder {
			period := flags.Int64("period", 10, "the time between ticks")
			return func(*cli.Env) (*tram.Simulation, error) {
				tick := func(c *sim.Context[bool], _ *int) { c.Send(c.Self(), sim.Time(*period), true) }
				return tram.New(sim.Model[int, bool]{
					Entities: 1,
					Init:     tick,
					Handle:   func(c *sim.Context[bool], s *int, _ bool) { tick(c, s) },
				})
			}
		},
	})
}
