package torusnet

// This file holds the measures and the figures that both models have.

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
