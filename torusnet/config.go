// Package torusnet simulates interconnection networks. A tick is one cycle.
//
// New builds a torus of output-queued cut-through routers, after Miguel-Alonso's
// thesis (1995, §5.3), whose exact rules are in docs/torus.md. NewLab builds that
// or any other design of docs/routers.md, on any topology, and measures more.
// Config.Pattern and Design.Route take a traffic pattern and a routing function
// of your own.
package torusnet

import (
	"errors"
	"fmt"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/topologies"
)

// Limits that keep an idle network within a few GiB. A Packet has room for more routers.
const (
	maxRouters = 1 << (sourceBits - 2)
	maxLinks   = 1 << 25 // counting each direction
)

// Limits, which follow from the widths of the fields of a Packet and a Router.
const (
	maxFlits       = 1<<16 - 1
	maxBuffers     = 1024
	maxInjectQueue = 4096
	maxCycle       = 1_000_000_000_000

	// A router takes one flit a cycle, so a higher rate only counts rejections.
	maxRate = 1000
)

// Config describes a network and its traffic. Start from Default.
type Config struct {
	// Size gives the sides of a torus, each at least 2. Router IDs run along the
	// first side first.
	Size []int
	// Graph, if set, is the topology instead.
	Graph *topologies.Graph
	// Failed lists links to leave out, by the routers at their ends.
	Failed [][2]sim.ID

	Design
	// Buffers is the number of packets that a transit queue of the output router
	// holds, at least 2.
	Buffers int
	// InjectQueue is the number of packets that can wait at their source, or 0 for
	// any number.
	InjectQueue int

	// Flits is the length of a packet. Mix, if set, gives several lengths instead.
	Flits int
	Mix   []Length

	// Load is the traffic as a percentage of the limit for uniform traffic. Rate,
	// if not zero, gives it in flits per router per cycle instead.
	Load, Rate float64
	// Process times the packets: "poisson" or empty, "bernoulli", or "on-off", with
	// bursts that last Burst cycles on average and fill the share Duty of the time.
	Process     string
	Burst, Duty float64
	// Traffic names one of the Patterns; empty is "uniform". Pattern, if set,
	// chooses the destinations instead.
	Traffic string
	Pattern Pattern
	// Hotspots draw the share HotShare of "hotspot" traffic, "local" traffic stays
	// within Radius links, and TrafficSeed picks the "permutation".
	Hotspots    []sim.ID
	HotShare    float64
	Radius      int
	TrafficSeed uint64
	// Trace, if not nil, is the traffic instead. A packet's ID is its index.
	Trace []Injection

	// Warmup is the cycle at which measuring starts.
	Warmup sim.Time

	// A model with any of these outputs serves one run.
	//
	// Log is given every packet, in the order of their IDs, as soon as its fate is
	// known. HopLog is given each step of the packets whose IDs are in Follow.
	// Usage is called once, when the run has ended.
	Log    func(Entry) error
	HopLog func(Step) error
	Follow []int64
	Usage  func(Usage) error
}

// Default returns the thesis's usual network, at half load.
func Default() Config {
	return Config{
		Size: []int{16, 16}, Flits: 4, Buffers: 10, InjectQueue: 4, Load: 50,
		Burst: 100, Duty: 0.25, Hotspots: []sim.ID{0}, HotShare: 0.1, Radius: 2, TrafficSeed: 1,
	}
}

// Routers returns the number of routers, or why the size is not allowed.
func (c Config) Routers() (int, error) {
	if c.Graph != nil {
		if c.Graph.Len() < 2 {
			return 0, fmt.Errorf("topology %s has one router; a network needs at least 2", c.Graph)
		}
		return c.Graph.Len(), nil
	}
	if len(c.Size) == 0 {
		return 0, errors.New("size has no side")
	}
	n := 1
	for _, side := range c.Size {
		if side < 2 {
			return 0, fmt.Errorf("size has a side of %d; each must be at least 2", side)
		}
		if side > maxRouters/n {
			return 0, fmt.Errorf("size is too large: the limit is %d routers", maxRouters)
		}
		n *= side
	}
	if links := n * 2 * len(c.Size); links > maxLinks {
		return 0, fmt.Errorf("size is too large: it makes %d one-way links, and the limit is %d", links, maxLinks)
	}
	return n, nil
}

// NeedsLab reports whether the Config asks for anything that New does not have.
func (c Config) NeedsLab() bool {
	return c.Graph != nil || len(c.Failed) > 0 || !c.isThesis() || c.InjectQueue == 0 || len(c.Mix) > 0 ||
		c.Process != "" && c.Process != poisson || c.HopLog != nil || c.Usage != nil
}

// A plan is a Config that has been checked, with all its choices made.
type plan struct {
	design  Design
	fabric  *fabric
	traffic *traffic
}

func (c Config) plan() (p plan, err error) {
	if err = c.check(); err != nil {
		return p, err
	}
	if p.fabric, err = newFabric(c); err != nil {
		return p, err
	}
	if p.design, err = c.complete(p.fabric); err != nil {
		return p, err
	}
	if p.traffic, err = newTraffic(c, p.fabric); err == nil {
		err = p.design.completeBuffers(p.traffic.longest)
	}
	return p, err
}

// Chosen returns the Design with the defaults filled in that suit this network.
// What does not apply stays empty.
func (c Config) Chosen() (Design, error) {
	p, err := c.plan()
	return p.design, err
}

func (c Config) check() error {
	routers, err := c.Routers()
	switch {
	case err != nil:
		return err
	case c.Flits < 1 || c.Flits > maxFlits:
		return badFlits(int64(c.Flits))
	case c.Router != inputRouter && (c.Buffers < 2 || c.Buffers > maxBuffers):
		return fmt.Errorf("buffers is %d; it must be from 2, which the bubble rule needs, to %d", c.Buffers, maxBuffers)
	case c.InjectQueue < 0 || c.InjectQueue > maxInjectQueue:
		return fmt.Errorf("inject-queue is %d; it must be from 1 to %d, or 0 for no limit", c.InjectQueue, maxInjectQueue)
	case c.Warmup < 0 || c.Warmup > maxCycle:
		return fmt.Errorf("warmup is %d; it must be from 0 to %d", c.Warmup, maxCycle)
	}
	for id, row := range c.Trace {
		if err := row.check(routers); err != nil {
			return fmt.Errorf("packet %d of the trace: %w", id, err)
		}
	}
	return nil
}
