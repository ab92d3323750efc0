package sped_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
)

// A barrier ends each lookahead window, or in lockstep, each timestamp.
func Example() {
	tick := func(c *sim.Context[bool], _ *int) { c.Send(c.Self(), 1, true) }
	clocks := sim.Model[int, bool]{
		Entities: 2, AllToAll: true, Lookahead: 10,
		Init: tick, Handle: func(c *sim.Context[bool], s *int, _ bool) { tick(c, s) },
	}
	for _, tuning := range []tram.Tuning{{}, {Lockstep: true}} {
		r, err := tram.Run(context.Background(), clocks, tram.Options{Kernel: tram.SPED, LPs: 2, Until: 101, Tuning: tuning})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(r.Total.Barriers, "barriers")
	}
	// Output:
	// 10 barriers
	// 100 barriers
}
