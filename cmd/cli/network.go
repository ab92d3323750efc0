package cli

// This file holds the model network, and the flags that break links.

import (
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram/internal/limits"
	"github.com/tramsim/tram/internal/textfile"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/topologies"
	"github.com/tramsim/tram/torusnet"
)

var networkModel = Model{
	Name:    "network",
	Summary: "A network of routers in any topology; time is in cycles",
	Examples: `  tram run network --topology mesh:8x8 --traffic transpose --routing adaptive
  tram run network --topology midimew:61 --router input --flow wormhole --load 20
  tram run network --topology topologies/petersen.edgelist --fail-links 2 --links links.csv`,
	Until: 20_000,
	Define: func(flags *pflag.FlagSet) Builder {
		spec := flags.String("topology", "mesh:8x8", "the routers and their links: a `topology` such as hypercube:6, midimew:61, random:64,4 or a file")
		return defineRouters(flags, func(env *Env, c *torusnet.Config) (err error) {
			if c.Graph, err = env.topology(*spec); err != nil {
				return fmt.Errorf("--topology: %w", err)
			}
			return nil
		})
	},
}

// topology is topologies.Parse, with a file read in the way that reaches workers.
func (e *Env) topology(spec string) (*topologies.Graph, error) {
	_, isFile := e.inputs[spec]
	if _, notNumber := textfile.ParseInt(spec); !isFile && !e.sealed && notNumber != nil {
		_, err := os.Stat(spec)
		isFile = err == nil || spec == "-"
	}
	if !isFile {
		return topologies.Parse(spec)
	}
	text, err := e.readFile(spec, limits.FileSize, nil)
	if err != nil {
		return nil, err
	}
	g, err := topologies.Decode(textfile.Name(spec), text)
	if err == nil && !e.mute {
		for _, text := range g.Notes() {
			note(g.String() + ": " + text)
		}
	}
	return g, err
}

// findRouter returns the router with some name or number.
func findRouter(c *torusnet.Config, name string) (sim.ID, error) {
	if name = strings.TrimSpace(name); c.Graph != nil {
		id, err := c.Graph.Find(name)
		return sim.ID(id), err
	}
	id, err := textfile.ParseInt(name)
	return sim.ID(id), err
}

func routerName(c *torusnet.Config, id sim.ID) string {
	switch {
	case id < 0:
		return ""
	case c.Graph != nil:
		return c.Graph.Name(int(id))
	}
	return fmt.Sprint(id)
}

type failureFlags struct {
	links string
	seed  uint64
}

func (f *failureFlags) define(flags *pflag.FlagSet) {
	f.seed = 1
	flags.StringVar(&f.links, "fail-links", "", "remove `links`: those named, as in 0-1,5-9, or so many at random, as in 3 or 5%")
	flags.Var(seedValue{&f.seed}, "fail-seed", "picks the random links of --fail-links")
}

func (f *failureFlags) apply(env *Env, c *torusnet.Config) (err error) {
	count := 0.0
	random := floatValue{&count, 1}.Set(f.links) == nil
	if random {
		c.Failed, err = f.draw(c, count)
	} else {
		c.Failed, err = namedLinks(c, f.links)
	}
	if err != nil {
		return fmt.Errorf("--fail-links: %w", err)
	}
	return env.onlyIf(random, "a number or a percentage as --fail-links", "fail-seed")
}

func (f *failureFlags) draw(c *torusnet.Config, count float64) ([][2]sim.ID, error) {
	spare, links, err := c.SpareLinks(f.seed)
	if err != nil {
		return nil, err
	}
	if strings.Contains(f.links, "%") && count > 0 {
		count = math.Round(count / 100 * float64(links))
	}
	if count < 0 || count != math.Trunc(count) || count > float64(len(spare)) {
		return nil, fmt.Errorf("%v links cannot fail; from 0 to %d of the %d can, and leave the network connected", count, len(spare), links)
	}
	return spare[:int(count)], nil
}

// namedLinks reads a list such as 0-1,5-9. Names may hold hyphens themselves.
func namedLinks(c *torusnet.Config, list string) (links [][2]sim.ID, err error) {
	for _, item := range items(list) {
		before := len(links)
		for i, letter := range item {
			if letter == '-' {
				a, errA := findRouter(c, item[:i])
				b, errB := findRouter(c, item[i+1:])
				if errA == nil && errB == nil {
					links = append(links, [2]sim.ID{a, b})
				}
			}
		}
		if len(links) != before+1 {
			return nil, fmt.Errorf("%q does not name one link; give the names or numbers of two routers, as in 0-1", item)
		}
	}
	return links, nil
}
