package main

import "github.com/tramsim/tram/sim"

// A station sends packets one way round a ring, one at a time.
type station struct {
	queue []packet // its head is on the wire
}

type packet struct {
	to      sim.ID
	created sim.Time
}

// An event's kind is its priority, which also orders those of one tick.
const (
	sent = iota
	arrived
	created
)

type delivery struct{ latency sim.Time }

type config struct {
	stations int
	gap      float64  // the mean time between a station's packets
	wire     sim.Time // to send one packet
	log      func(at sim.Time, station sim.ID, d delivery) error
}

func ring(cfg config) sim.Model[station, packet] {
	ledger := new(sim.Ledger)
	latency, log := ledger.Histogram("latency"), sim.NewOutput(ledger, cfg.log)
	next := func(id sim.ID) sim.ID { return (id + 1) % sim.ID(cfg.stations) }
	transmit := func(c *sim.Context[packet], p packet) {
		c.SendPriority(next(c.Self()), cfg.wire, arrived, p)
		c.SendPriority(c.Self(), cfg.wire, sent, packet{})
	}
	return sim.Model[station, packet]{
		Entities: cfg.stations,
		Ledger:   ledger,
		Links:    func(id sim.ID) []sim.Link { return []sim.Link{{To: next(id), Lookahead: cfg.wire}} },
		Init: func(c *sim.Context[packet], _ *station) {
			c.SendPriority(c.Self(), c.Rand().Exp(cfg.gap), created, packet{})
		},
		Handle: func(c *sim.Context[packet], s *station, p packet) {
			switch c.Priority() {
			case sent:
				if s.queue = s.queue[1:]; len(s.queue) > 0 {
					transmit(c, s.queue[0])
				}
				return
			case created:
				p = packet{to: sim.ID(c.Rand().IntN(cfg.stations)), created: c.Now()}
				c.SendPriority(c.Self(), c.Rand().Exp(cfg.gap), created, packet{})
			}
			if p.to == c.Self() {
				c.Observe(latency, int64(c.Now()-p.created))
				sim.Emit(c, log, delivery{c.Now() - p.created})
			} else if s.queue = append(s.queue, p); len(s.queue) == 1 {
				transmit(c, p)
			}
		},
	}
}
