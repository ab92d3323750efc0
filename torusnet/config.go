// Package torusnet simulates a torus of output-queued cut-through routers, after
// Miguel-Alonso's thesis (1995, §5.3). docs/torus.md gives its exact rules. A
// tick is one cycle.
package torusnet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tramsim/tram/sim"
)

// Limits, which follow from the widths of the fields of a Packet and a Router.
const (
	maxRouters     = 1 << sourceBits
	maxFlits       = 1<<16 - 1
	maxBuffers     = 1024
	maxInjectQueue = 4096
	maxCycle       = 1_000_000_000_000

	// A router takes one flit a cycle, so a higher rate only counts rejections.
	maxRate = 1000
)

// Config describes a network and its traffic.
type Config struct {
	// Size gives the sides, each at least 2. Router IDs run along the first side first.
	Size []int
	// Flits is the length of a packet.
	Flits int
	// Buffers is the number of packets that a transit queue holds, at least 2.
	Buffers int
	// InjectQueue is the number of packets that can wait at their source.
	InjectQueue int

	// Load is uniform traffic as a percentage of the bisection limit. Rate, if
	// not zero, gives it in flits per router per cycle instead.
	Load, Rate float64
	// Trace, if not nil, is the traffic instead. A packet's ID is its index.
	Trace []Injection

	// Warmup is the cycle at which measuring starts.
	Warmup sim.Time
	// Log, if set, is given every packet, in the order of their IDs, as soon as
	// its fate is known. A model with a Log serves one run.
	Log func(Entry) error
}

// Default returns the thesis's usual network, at half load.
func Default() Config {
	return Config{Size: []int{16, 16}, Flits: 4, Buffers: 10, InjectQueue: 4, Load: 50}
}

// Routers returns the number of routers, or why the size is not allowed.
func (c Config) Routers() (int, error) {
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
	return n, nil
}

// rate is the uniform traffic in flits per router per cycle. The bisection of a
// torus whose longest side is D allows 8/D.
func (c Config) rate() float64 {
	if c.Rate != 0 {
		return c.Rate
	}
	return c.Load / (12.5 * float64(slices.Max(c.Size)))
}

// The comparisons are written so that NaN fails them.
func (c Config) check() error {
	routers, err := c.Routers()
	switch {
	case err != nil:
		return err
	case c.Flits < 1 || c.Flits > maxFlits:
		return badFlits(int64(c.Flits))
	case c.Buffers < 2 || c.Buffers > maxBuffers:
		return fmt.Errorf("buffers is %d; it must be from 2, which the bubble rule needs, to %d", c.Buffers, maxBuffers)
	case c.InjectQueue < 1 || c.InjectQueue > maxInjectQueue:
		return fmt.Errorf("inject-queue is %d; it must be from 1 to %d", c.InjectQueue, maxInjectQueue)
	case !(c.Rate >= 0 && c.Rate <= maxRate):
		return fmt.Errorf("rate is %v; it must be from 0 to %d flits per router per cycle", c.Rate, maxRate)
	case !(c.Load >= 0 && c.rate() <= maxRate):
		return fmt.Errorf("load is %v; it must be from 0 to %.0f on this network", c.Load, 12.5*maxRate*float64(slices.Max(c.Size)))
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
