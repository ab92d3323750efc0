package lease_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
)

// The master lends each unit out for a lookahead at a time.
func Example() {
	relay := sim.Model[int, int]{
		Entities: 4, AllToAll: true, Lookahead: 10,
		Init:   func(c *sim.Context[int], _ *int) { c.Send(c.Self(), 0, 0) },
		Handle: func(c *sim.Context[int], _ *int, _ int) { c.Send((c.Self()+1)%4, 10, 0) },
	}
	r, err := tram.Run(context.Background(), relay, tram.Options{Kernel: tram.Lease, Until: 100})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Total.Committed, "events in", len(r.LPs), "units")
	// Output: 40 events in 4 units
}
