// Command awkward is a user's program, for the specs. Its model has flags of every
// awkward kind, and $MISTAKE makes it declare something wrongly.
package main

import (
	"math"
	"os"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
)

// define makes a model whose every event carries all that its flags say.
func define(flags *pflag.FlagSet) cli.Builder {
	weights := flags.Float64Slice("weights", []float64{0.123456789}, "numbers that pflag prints rounded")
	extra := flags.StringToInt("extra", nil, "a map")
	flags.IntSlice("none", nil, "an empty list")
	step := flags.Int64("time_step", 1, "a name with an underscore")
	limit := flags.IntP("limit", "o", 0, "a name and a letter that some commands have")
	letters := 0
	flags.Func("word", "a function", func(s string) error { letters += len(s); return nil })
	return func(*cli.Env) (*tram.Simulation, error) {
		sum := float64((*extra)["a"] + letters + *limit)
		for _, w := range *weights {
			sum += w
		}
		if flags.Changed("time_step") {
			sum++
		}
		send := func(c *sim.Context[uint64], _ *int) { c.Send(1-c.Self(), sim.Time(*step), math.Float64bits(sum)) }
		return tram.New(sim.Model[int, uint64]{
			Entities: 2, AllToAll: true, Lookahead: 1, Init: send,
			Handle: func(c *sim.Context[uint64], s *int, _ uint64) { send(c, s) },
		})
	}
}

func defining(declare func(*pflag.FlagSet), builder cli.Builder) cli.Model {
	return cli.Model{Name: "other", Define: func(flags *pflag.FlagSet) cli.Builder { declare(flags); return builder }}
}

func main() {
	nothing := func(*cli.Env) (*tram.Simulation, error) { return nil, nil }
	model := cli.Model{Name: "awkward", Until: 20, Define: define}
	other, ok := map[string]cli.Model{
		"twin":      model,
		"name":      {Name: "two words", Define: define},
		"undefined": {Name: "other"},
		"until":     {Name: "other", Until: -1, Define: define},
		"flag":      defining(func(f *pflag.FlagSet) { f.Int("link_rate", 0, "") }, nothing),
		"letter":    defining(func(f *pflag.FlagSet) { f.IntP("height", "h", 0, "") }, nothing),
		"twice":     defining(func(f *pflag.FlagSet) { f.Int("n", 0, ""); f.Int("n", 0, "") }, nothing),
		"builder":   defining(func(*pflag.FlagSet) {}, nil),
		"nothing":   defining(func(*pflag.FlagSet) {}, nothing),
		"panic":     defining(func(*pflag.FlagSet) {}, func(*cli.Env) (*tram.Simulation, error) { panic("oops") }),
	}[os.Getenv("MISTAKE")]
	if !ok {
		other = cli.Model{Name: "phold", Until: 20, Define: define}
	}
	cli.Main(model, other)
}
