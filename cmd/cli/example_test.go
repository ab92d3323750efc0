package cli_test

import (
	"os"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
)

// But for its first line, this is the whole main function of a program that has every
// command. Here it is asked where its entities would go on two nodes.
func ExampleMain() {
	os.Args = []string{"program", "map", "clocks", "--count", "3", "--machine", "2", "-o", "-"}

	cli.Main(cli.Model{
		Name: "clocks", Summary: "Entities that tick", Until: 100,
		Define: func(flags *pflag.FlagSet) cli.Builder {
			count := flags.Int("count", 10, "the number of clocks")
			return func(*cli.Env) (*tram.Simulation, error) {
				tick := func(c *sim.Context[bool], _ *int) { c.Send(c.Self(), 1, true) }
				return tram.New(sim.Model[int, bool]{
					Entities: *count,
					Init:     tick,
					Handle:   func(c *sim.Context[bool], s *int, _ bool) { tick(c, s) },
				})
			}
		},
	})
	// Output:
	// entity,node
	// 0,0
	// 1,0
	// 2,1
}
