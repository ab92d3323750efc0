package phold

import (
	"math"

	"github.com/tramsim/tram/models/internal/grid"
	"github.com/tramsim/tram/sim"
)

// Destinations says where a remote event goes.
type Destinations uint8

// The choices of destination.
const (
	// Uniform draws from all entities, the sender included.
	Uniform Destinations = iota
	// Neighbours draws from the sender's four neighbours on the squarest torus
	// that holds the entities.
	Neighbours
	// Clustered draws from the sender's own cluster, or with probability Cross
	// from all entities. Clusters are equal ranges of IDs.
	Clustered
)

// vary changes the standard model to the configured one, and leaves the standard
// one its own short handler.
func (c Config) vary(m *sim.Model[Entity, Event], spread float64) error {
	lookahead, draw := m.Lookahead, func(r *sim.Rand, _ sim.ID) sim.ID { return sim.ID(r.IntN(c.Entities)) }
	switch c.Destinations {
	case Uniform:
	case Neighbours:
		height := int(math.Sqrt(float64(c.Entities)))
		for c.Entities%height != 0 {
			height--
		}
		g, err := grid.New([]int{c.Entities / height, height}, 1)
		if err != nil {
			return err
		}
		m.AllToAll, m.Lookahead, m.Shape, m.Links = false, 0, g.Shape(), g.Links(lookahead)
		draw = func(r *sim.Rand, from sim.ID) sim.ID { return g.Neighbour(from, r.IntN(g.Degree())) }
	case Clustered:
		draw = c.drawClustered
	}
	stretch := c.stretcher()
	m.Init = func(ctx *sim.Context[Event], _ *Entity) {
		for range c.Events {
			ctx.Send(ctx.Self(), stretch(0, lookahead+ctx.Rand().Exp(spread)), Event{})
		}
	}
	m.Handle = func(ctx *sim.Context[Event], e *Entity, _ Event) {
		to, rand := ctx.Self(), ctx.Rand()
		e.handled++
		if rand.Float64() < c.Remote {
			to = draw(rand, to)
			e.remote++
		}
		ctx.Send(to, stretch(ctx.Now(), lookahead+rand.Exp(spread)), Event{})
	}
	return nil
}

func (c Config) drawClustered(r *sim.Rand, from sim.ID) sim.ID {
	if r.Float64() < c.Cross {
		return sim.ID(r.IntN(c.Entities))
	}
	start := func(cluster int) int { return (cluster*c.Entities + c.Clusters - 1) / c.Clusters }
	own := int(from) * c.Clusters / c.Entities
	return sim.ID(start(own) + r.IntN(start(own+1)-start(own)))
}

// stretcher returns the function that stretches a delay by the silences it spans.
func (c Config) stretcher() func(now, delay sim.Time) sim.Time {
	if c.Burst == 0 {
		return func(_, delay sim.Time) sim.Time { return delay }
	}
	burst, silence := sim.Time(c.Burst*float64(Unit)), sim.Time(c.Silence*float64(Unit))
	return func(now, delay sim.Time) sim.Time {
		silences := (now%(burst+silence) + delay) / burst
		if silence > 0 && silences > sim.Never/silence {
			return sim.Never // which Send refuses, where the product would overflow
		}
		return delay + silences*silence
	}
}
