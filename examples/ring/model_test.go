package main

import (
	"testing"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/tramtest"
)

func TestRing(t *testing.T) {
	tramtest.Check(t, func() sim.Model[station, packet] {
		return ring(config{stations: 32, gap: 250, wire: 10, log: func(sim.Time, sim.ID, delivery) error { return nil }})
	})
}
