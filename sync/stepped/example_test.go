package stepped_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
)

// The clock passes through every tick between two events.
func Example() {
	alarm := sim.Model[int, string]{
		Entities: 1,
		Init:     func(c *sim.Context[string], _ *int) { c.Send(0, 0, "set"); c.Send(0, 500, "ring") },
		Handle:   func(*sim.Context[string], *int, string) {},
	}
	r, err := tram.Run(context.Background(), alarm, tram.Options{Kernel: tram.Stepped})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Total.Committed, "events in", r.Total.Steps, "steps")
	// Output: 2 events in 501 steps
}
