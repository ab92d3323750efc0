package specs_test

import "github.com/tramsim/tram/sim"

// This file holds the small models that several specs share.

type ringContext = sim.Context[int]

// ring passes a token round six entities, two ticks a step, and lets entity 3
// misbehave at time 6.
func ring(misbehave func(c *ringContext, token int)) sim.Model[int, int] {
	return sim.Model[int, int]{
		Entities: 6,
		Links:    func(id sim.ID) []sim.Link { return []sim.Link{{To: (id + 1) % 6, Lookahead: 2}} },
		Init: func(c *ringContext, _ *int) {
			if c.Self() == 0 {
				c.Send(0, 0, 0)
			}
		},
		Handle: func(c *ringContext, _ *int, token int) {
			if c.Self() == 3 && c.Now() == 6 {
				misbehave(c, token)
				return
			}
			c.Send((c.Self()+1)%6, 2, token)
		},
	}
}

// metronome has two entities that tick every third time unit, with a lookahead of 30.
func metronome() sim.Model[int, int] {
	return sim.Model[int, int]{
		Entities: 2, AllToAll: true, Lookahead: 30,
		Init:   func(c *ringContext, _ *int) { c.Send(c.Self(), 0, 0) },
		Handle: func(c *ringContext, _ *int, _ int) { c.Send(c.Self(), 3, 0) },
	}
}

// metronomeWith is the metronome, doing something more at each tick. One that sleeps is
// faster on two LPs than on one, however busy the computer is.
func metronomeWith(tick func(*ringContext)) sim.Model[int, int] {
	model := metronome()
	handle := model.Handle
	model.Ledger = new(sim.Ledger)
	model.Handle = func(c *ringContext, s *int, e int) {
		tick(c)
		handle(c, s, e)
	}
	return model
}
