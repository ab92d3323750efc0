package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/tramsim/tram/internal/blame"
	"github.com/tramsim/tram/internal/suggest"
	"github.com/tramsim/tram/torusnet"
)

// Traffic makes a traffic pattern a choice of --traffic, for the models torus and network.
type Traffic struct {
	// Name is a letter followed by letters, digits, hyphens and underscores. No other
	// pattern may have it, in any case.
	Name string

	// New makes the pattern for the network that the flags describe, whose layout is
	// c.Topology(). Its error is reported as bad input. It is called again in every
	// worker process, and must give the same pattern each time.
	New func(c torusnet.Config) (torusnet.Pattern, error)
}

// Routing makes a routing function a choice of --routing, for the models torus and network.
type Routing struct {
	// Name is as for [Traffic].
	Name string

	// VCs is the fewest virtual channels that it needs, and the default of --vcs.
	// Zero means one.
	VCs int

	// New is as for [Traffic]. c.Design has its defaults filled in, so c.VCs is the
	// number of virtual channels that there are.
	New func(c torusnet.Config) (torusnet.Route, error)
}

// networkAdditions are those of the user's that the models torus and network offer.
type networkAdditions struct {
	traffics []Traffic
	routings []Routing
}

func (t Traffic) addTo(c *catalog) error {
	if err := checkChoice("traffic", t.Name, c.network.trafficNames(), trafficSpellings); err != nil {
		return err
	}
	if t.New == nil {
		return fmt.Errorf("traffic %s has no New function", t.Name)
	}
	c.network.traffics = append(c.network.traffics, t)
	return nil
}

func (r Routing) addTo(c *catalog) error {
	if err := checkChoice("routing", r.Name, c.network.routingNames(), routingSpellings); err != nil {
		return err
	}
	if r.New == nil {
		return fmt.Errorf("routing %s has no New function", r.Name)
	}
	probe := torusnet.Default() // only torusnet knows its limit
	probe.VCs = r.VCs
	if _, err := probe.Complete(); err != nil {
		return fmt.Errorf("routing %s: %w", r.Name, err)
	}
	c.network.routings = append(c.network.routings, r)
	return nil
}

// checkChoice refuses a name that would not get through a sweep's lists and ranges,
// or that a flag would take for another.
func checkChoice(flag, name string, taken []string, spellings map[string]string) error {
	if name == "" {
		return fmt.Errorf("a %s given to cli.Main has no Name", flag)
	}
	odd := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '-' && r != '_' }
	if strings.IndexFunc(name, unicode.IsLetter) != 0 || strings.ContainsFunc(name, odd) {
		return fmt.Errorf("%s %q: a name is a letter followed by letters, digits, hyphens and underscores", flag, name)
	}
	if i := indexOfChoice(taken, usualSpelling(name, spellings)); i >= 0 {
		return fmt.Errorf("%s %s: the name is taken, as --%[1]s %[2]s already means %s", flag, name, taken[i])
	}
	return nil
}

// indexOfChoice finds a word, in its usual spelling, among names in any.
func indexOfChoice(names []string, word string) int {
	return slices.IndexFunc(names, func(name string) bool { return usualSpelling(name, nil) == word })
}

// trafficNames lists the built-in choices and then the user's, as routingNames does.
func (a networkAdditions) trafficNames() []string {
	names := torusnet.Patterns()
	for _, t := range a.traffics {
		names = append(names, t.Name)
	}
	return names
}

func (a networkAdditions) routingNames() []string {
	names := torusnet.Routings()
	for _, r := range a.routings {
		names = append(names, r.Name)
	}
	return names
}

// find notes which of the user's own the flags name.
func (a networkAdditions) find(_ *Env, n *network) (err error) {
	if n.traffic, err = findChoice("traffic", n.Traffic, a.trafficNames(), a.traffics); err != nil {
		return err
	}
	if n.traffic != nil {
		n.Traffic = n.traffic.Name
	}
	n.routing, err = findChoice("routing", n.Routing, a.routingNames(), a.routings)
	return err
}

// findChoice returns nil for a built-in choice. The user's own are the last of the names.
func findChoice[T Addition](flag, word string, names []string, own []T) (*T, error) {
	i, builtIn := indexOfChoice(names, word), len(names)-len(own)
	switch {
	case i >= builtIn:
		return &own[i-builtIn], nil
	case i < 0 && word != "":
		return nil, suggest.Unknown(flag, word, names)
	}
	return nil, nil
}

// buildAdditions puts the user's own functions in the place of their names.
func buildAdditions(_ *Env, n *network) (err error) {
	described := n.Config
	if n.traffic != nil {
		n.Traffic = ""
		if n.Pattern, err = callNew(n.traffic.New, described); err != nil {
			return fmt.Errorf("traffic %s: %w", n.traffic.Name, err)
		}
	}
	if n.routing != nil {
		n.Routing = ""
		if n.Route, err = callNew(n.routing.New, described); err != nil {
			return fmt.Errorf("routing %s: %w", n.routing.Name, err)
		}
	}
	return nil
}

func callNew[F torusnet.Pattern | torusnet.Route](build func(torusnet.Config) (F, error), c torusnet.Config) (f F, err error) {
	defer blame.Catch(&err, "its New function")
	f, err = build(c)
	if err == nil && f == nil {
		err = errors.New("its New function returned neither a function nor an error")
	}
	return f, err
}
