// Command pingpong is the smallest model: two players and a ball.
package main

import (
	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
)

type player struct{ hits int64 }

type ball struct{}

func pingPong(swing float64) sim.Model[player, ball] {
	ledger := new(sim.Ledger)
	hits := ledger.Counter("hits")
	return sim.Model[player, ball]{
		Entities: 2,
		Ledger:   ledger,
		Links:    func(id sim.ID) []sim.Link { return []sim.Link{{To: 1 - id, Lookahead: 1}} },
		Init: func(c *sim.Context[ball], _ *player) {
			if c.Self() == 0 {
				c.Send(0, 0, ball{})
			}
		},
		Handle: func(c *sim.Context[ball], p *player, b ball) {
			p.hits++
			c.Send(1-c.Self(), 1+c.Rand().Exp(swing), b)
		},
		Finish: func(c *sim.Context[ball], p *player) { c.Add(hits, p.hits) },
	}
}

func main() {
	cli.Main(cli.Model{
		Name: "pingpong", Summary: "Two players and a ball", Until: 1000,
		Define: func(flags *pflag.FlagSet) cli.Builder {
			swing := flags.Float64("swing", 5, "the mean time that a player takes")
			return func(*cli.Env) (*tram.Simulation, error) { return tram.New(pingPong(*swing)) }
		},
	})
}
