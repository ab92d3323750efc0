package cli

import (
	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/models/phold"
)

var pholdModel = Model{
	Name:    "phold",
	Summary: "The PHOLD benchmark: events that hop between entities at random",
	Examples: `  tram run phold --entities 1024 --events 16 --remote 0.25 --mean 1 --lookahead 0.1
  tram run phold --lookahead 0 --until 100 --sync timewarp --machine 2`,
	Until: 1000,
	Define: func(flags *pflag.FlagSet) Builder {
		c := phold.Default()
		intFlag(flags, &c.Entities, "entities", "the number of entities")
		intFlag(flags, &c.Events, "events", "events that each entity starts with")
		flags.Var(floatValue{&c.Remote, 0.01}, "remote", "the probability that the next event goes to a random entity")
		floatFlag(flags, &c.Mean, "mean", "the mean delay")
		floatFlag(flags, &c.Lookahead, "lookahead", "the least delay")
		return func(*Env) (*tram.Simulation, error) {
			model, err := phold.New(c)
			if err != nil {
				return nil, err
			}
			return tram.New(model)
		}
	},
}
