// Command ring is a small network model, with a histogram and an output file.
package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/cmd/cli"
	"github.com/tramsim/tram/sim"
)

func define(flags *pflag.FlagSet) cli.Builder {
	stations := flags.Int("stations", 64, "the number of stations")
	gap := flags.Float64("gap", 500, "the mean time between a station's packets")
	path := flags.String("log", "", "write each delivery to this file")
	return func(env *cli.Env) (_ *tram.Simulation, err error) {
		if *stations < 2 || !(*gap >= 1) {
			return nil, errors.New("a ring needs --stations of 2 or more, and a --gap of 1 or more")
		}
		out := io.Discard
		if *path != "" {
			if out, err = env.Create(*path); err != nil {
				return nil, err
			}
		}
		return tram.New(ring(config{*stations, *gap, 10, func(at sim.Time, station sim.ID, d delivery) error {
			_, err := fmt.Fprintf(out, "%d,%d,%d\n", at, station, d.latency)
			return err
		}}))
	}
}

func main() {
	cli.Main(cli.Model{Name: "ring", Summary: "Stations that pass packets round a ring", Until: 20_000, Define: define})
}
