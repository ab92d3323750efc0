// Command studied has a model that is awkward to study: its flags have the names
// of the commands' own, live in package variables, and can make it fail.
package main

import (
	"os"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
)

var (
	nodes  int
	report string
)

func build(*cli.Env) (*tram.Simulation, error) {
	ledger := new(sim.Ledger)
	sum := ledger.Counter("sum")
	return tram.New(sim.Model[int, int]{
		Entities: 4, Ledger: ledger,
		Init: func(c *sim.Context[int], _ *int) { c.Send(c.Self(), 1, 0) },
		Handle: func(c *sim.Context[int], _ *int, _ int) {
			switch report {
			case "panic":
				panic("as asked")
			case "exit":
				os.Exit(7)
			}
			c.Add(sum, int64(nodes))
			c.Send(c.Self(), 1, 0)
		},
	})
}

func main() {
	cli.Main(cli.Model{Name: "awkward", Until: 11, Define: func(f *pflag.FlagSet) cli.Builder {
		f.IntVar(&nodes, "nodes", 1, "what each event adds")
		f.StringVar(&report, "report", "well", "how it goes")
		return build
	}})
}
