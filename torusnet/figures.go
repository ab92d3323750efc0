package torusnet

import "github.com/tramsim/tram/sim"

// meters measures a run. Packets count if they were created at or after the
// warm-up, so that they are conserved. Throughput and queue lengths cover the
// cycles from the warm-up on.
type meters struct {
	generated, rejected, inFlight sim.Counter
	hops, unloaded, flits         sim.Counter
	transitArea, sourceArea       sim.Counter
	latency                       sim.Histogram
	transitMax, sourceMax         sim.Histogram
}

func newMeters(l *sim.Ledger) meters {
	return meters{
		generated: l.Counter("generated"), rejected: l.Counter("rejected"), inFlight: l.Counter("in flight"),
		hops: l.Counter("hops"), unloaded: l.Counter("zero-load latency"), flits: l.Counter("flits delivered"),
		transitArea: l.Counter("transit queue area"), sourceArea: l.Counter("injection queue area"),
		latency: l.Histogram("latency"), transitMax: l.Histogram("transit queue max"), sourceMax: l.Histogram("injection queue max"),
	}
}

// noteCreated counts a new packet, which was accepted or rejected.
func (n *network) noteCreated(c *context, p Packet, id int64, what uint8) {
	if c.Now() >= n.warmup {
		c.Add(n.meters.generated, 1)
		if what == rejected {
			c.Add(n.meters.rejected, 1)
		}
	}
	if n.log != nil {
		sim.Emit(c, *n.log, note{what: what, packet: p, number: id})
	}
}

func (n *network) noteDelivered(c *context, r *Router, p Packet) {
	hops := n.distance(n.placeOf(p.source()), r.place)
	if c.Now() >= n.warmup {
		c.Add(n.meters.flits, int64(p.flits()))
	}
	if created := p.created(c.Now()); created >= n.warmup {
		c.Observe(n.meters.latency, int64(c.Now()-created))
		c.Add(n.meters.hops, hops)
		c.Add(n.meters.unloaded, 2*hops+int64(p.flits()))
	}
	if n.log != nil {
		sim.Emit(c, *n.log, note{what: delivered, packet: p, number: hops})
	}
}

// noteInFlight counts a packet that is found at the end, short of a router by some links.
func (n *network) noteInFlight(c *context, r *Router, p Packet, short int64) {
	if p.created(c.Now()) >= n.warmup {
		c.Add(n.meters.inFlight, 1)
	}
	if n.log != nil {
		sim.Emit(c, *n.log, note{what: stranded, packet: p, number: n.distance(n.placeOf(p.source()), r.place) - short})
	}
}

// occupied returns the buffers in use, and those of the fullest queue.
func (n *network) occupied(r *Router) (all int64, most uint16) {
	for port := range n.ports {
		all, most = all+int64(r.output(port).count), max(most, r.output(port).count)
	}
	return all, most
}

func (n *network) startMeasuring(r *Router) {
	all, most := n.occupied(r)
	r.transitArea, r.transitMax = -all*int64(n.warmup), most
	r.sourceArea, r.sourceMax = -int64(r.source.count)*int64(n.warmup), r.source.count
}

func (n *network) unfinished(c *context, r *Router, p Packet) {
	switch kind := c.Priority(); {
	case kind >= n.ports && kind < 2*n.ports:
		n.noteInFlight(c, r, p, 1)
	case kind == n.kind(delivery):
		n.noteInFlight(c, r, p, 0)
	case kind == n.kind(generation) && n.trace != nil && n.log != nil:
		for _, id := range n.trace.from(c.Self())[p.origin:] {
			sim.Emit(c, *n.log, note{what: unborn, number: int64(id)})
		}
	}
}

func (n *network) finish(c *context, r *Router) {
	stored := func(k *cell) { n.noteInFlight(c, r, k.packet, 0) }
	r.each(r.source, int(r.source.count), stored)
	for port := range n.ports {
		r.each(*r.output(port), int(r.output(port).count)-1, stored)
	}
	r.each(r.waiting, int(r.waiters), func(k *cell) {
		if k.in != n.injection() { // that one is still in the injection queue
			stored(k)
		}
	})
	if c.Now() > n.warmup {
		all, _ := n.occupied(r)
		c.Add(n.meters.transitArea, r.transitArea+all*int64(c.Now()))
		c.Add(n.meters.sourceArea, r.sourceArea+int64(r.source.count)*int64(c.Now()))
		c.Observe(n.meters.transitMax, int64(r.transitMax))
		c.Observe(n.meters.sourceMax, int64(r.sourceMax))
	}
}

func (n *network) report(t *sim.Totals) []sim.Figure {
	offered := t.Count(n.meters.generated) * int64(n.flits)
	if n.trace != nil {
		offered = n.trace.flitsBetween(n.warmup, t.End(), n.flits)
	}
	routerCycles := float64(n.routers) * float64(max(t.End()-n.warmup, 1))
	return n.meters.figures(t, basis{offered: offered, routerCycles: routerCycles, queues: float64(n.ports), queueUnit: "packets"})
}

// basis is what the figures need besides the meters.
type basis struct {
	offered      int64 // flits
	routerCycles float64
	queues       float64 // transit queues per router
	queueUnit    string
	deadlocked   bool
}

// Sources that lose this share of their packets, or hold this many on average, are saturated.
const (
	saturatedLoss  = 0.01
	saturatedQueue = 4
)

const perRouterCycle = "flits per router per cycle"

func (m *meters) figures(t *sim.Totals, b basis) []sim.Figure {
	latency := t.Distribution(m.latency)
	count := func(c sim.Counter) float64 { return float64(t.Count(c)) }
	packets := float64(max(latency.Count(), 1))
	wait := count(m.sourceArea) / max(count(m.generated)-count(m.rejected), 1) // Little's law
	backlog, saturated := count(m.sourceArea)/b.routerCycles, 0.0
	if !b.deadlocked && (count(m.rejected) > saturatedLoss*count(m.generated) || backlog > saturatedQueue) {
		saturated = 1
	}
	return []sim.Figure{
		{Name: "generated", Value: count(m.generated), Unit: "packets"},
		{Name: "delivered", Value: float64(latency.Count()), Unit: "packets"},
		{Name: "rejected", Value: count(m.rejected), Unit: "packets"},
		{Name: "in_flight", Value: count(m.inFlight), Unit: "packets"},
		{Name: "latency_mean", Value: latency.Mean(), Unit: "cycles"},
		{Name: "latency_p50", Value: float64(latency.Quantile(0.5)), Unit: "cycles"},
		{Name: "latency_p99", Value: float64(latency.Quantile(0.99)), Unit: "cycles"},
		{Name: "latency_max", Value: float64(latency.Max()), Unit: "cycles"},
		{Name: "source_wait_mean", Value: wait, Unit: "cycles"},
		{Name: "network_time_mean", Value: max(latency.Mean()-wait, 0), Unit: "cycles"},
		{Name: "delay_mean", Value: (latency.Sum() - count(m.unloaded)) / packets, Unit: "cycles"},
		{Name: "hops_mean", Value: count(m.hops) / packets, Unit: "links"},
		{Name: "offered", Value: float64(b.offered) / b.routerCycles, Unit: perRouterCycle},
		{Name: "accepted", Value: count(m.flits) / b.routerCycles, Unit: perRouterCycle},
		{Name: "throughput", Value: count(m.flits) / b.routerCycles, Unit: perRouterCycle},
		{Name: "saturated", Value: saturated},
		{Name: "transit_queue_mean", Value: count(m.transitArea) / b.routerCycles / b.queues, Unit: b.queueUnit},
		{Name: "transit_queue_max", Value: float64(t.Distribution(m.transitMax).Max()), Unit: b.queueUnit},
		{Name: "inject_queue_mean", Value: backlog, Unit: "packets"},
		{Name: "inject_queue_max", Value: float64(t.Distribution(m.sourceMax).Max()), Unit: "packets"},
	}
}
