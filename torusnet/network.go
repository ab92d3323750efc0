package torusnet

import (
	"errors"
	"slices"

	"github.com/tramsim/tram/sim"
)

// network is what all routers share, and never change.
type network struct {
	geometry
	flits, buffers, injectQueue uint16

	gap     float64 // the mean cycles between a router's packets; 0 if there is no random traffic
	pattern Pattern
	trace   *schedule
	warmup  sim.Time
	meters  meters
	log     *sim.Output[note]
}

// New builds the model of the thesis's network, under any pattern of Poisson
// traffic or a trace. It refuses a Config that NeedsLab.
func New(c Config) (sim.Model[Router, Packet], error) {
	p, err := c.plan()
	if err == nil && c.NeedsLab() {
		err = errors.New("torusnet.New builds only the default router on a whole torus; this Config needs NewLab")
	}
	if err != nil {
		return sim.Model[Router, Packet]{}, err
	}
	ledger := new(sim.Ledger)
	n := &network{
		geometry: newGeometry(c.Size), flits: uint16(c.Flits), buffers: uint16(c.Buffers), injectQueue: uint16(c.InjectQueue),
		warmup: c.Warmup, meters: newMeters(ledger), gap: p.traffic.gap, pattern: p.traffic.pattern, trace: p.traffic.trace,
	}
	if c.Log != nil {
		out := sim.NewOutput(ledger, newLogger(&n.geometry, c.Log).take)
		n.log = &out
	}
	return sim.Model[Router, Packet]{
		Entities: n.routers, Shape: slices.Clone(c.Size), Links: n.links, Ledger: ledger,
		Init: n.init, Handle: n.handler(), Unfinished: n.unfinished, Finish: n.finish, Report: n.report,
		Promise: n.promiser(c.shortest()),
	}, nil
}

// Routers hear of each other only through headers and releases, each at least a cycle ahead.
func (n *network) links(id sim.ID) []sim.Link {
	links, at := make([]sim.Link, n.ports), n.placeOf(id)
	for port := range n.ports {
		links[port] = sim.Link{To: n.neighbour(id, at, port), Lookahead: 1}
	}
	return links
}

func (n *network) init(c *context, r *Router) {
	r.place = n.placeOf(c.Self())
	if n.ports > inlinePorts {
		r.cells = make([]cell, n.ports-inlinePorts)
	}
	if n.trace != nil {
		n.bookRow(c, 0)
	} else if n.gap > 0 {
		n.book(c, tick(&r.phase, n.gap, c.Rand()))
	}
	if n.warmup > 0 {
		c.SendPriority(c.Self(), n.warmup-1, n.kind(warmedUp), Packet{})
	}
}

// handler returns a closure, which is called more directly than a method value,
// provided that it is compiled here.
//
//go:noinline
func (n *network) handler() func(*context, *Router, Packet) {
	return func(c *context, r *Router, p Packet) {
		switch kind := c.Priority(); {
		case kind < n.ports:
			n.release(c, r, kind)
		case kind < 2*n.ports:
			n.request(c, r, kind-n.ports, p)
		case kind == n.kind(offer):
			n.request(c, r, n.injection(), r.head(r.source))
		case kind == n.kind(generation):
			n.generate(c, r, p)
		case kind == n.kind(delivery):
			n.noteDelivered(c, r, p)
		default:
			n.startMeasuring(r)
		}
	}
}
