package cmb_test

import (
	"context"
	"fmt"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
)

// Null messages cannot get round a cycle with no lookahead. Deadlock recovery can.
func Example() {
	echo := sim.Model[int, int]{
		Entities: 2, AllToAll: true,
		Init:   func(c *sim.Context[int], _ *int) { c.Send(1-c.Self(), 1, 0) },
		Handle: func(c *sim.Context[int], _ *int, n int) { c.Send(c.Sender(), sim.Time(n%2), n+1) },
	}
	for _, k := range []tram.Kernel{tram.CMB, tram.DDR} {
		if r, err := tram.Run(context.Background(), echo, tram.Options{Kernel: k, LPs: 2, Until: 11}); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(k, "ran", r.Total.Committed, "events")
		}
	}
	// Output:
	// cmb cannot run the zero-lookahead cycle LP 0 -> LP 1 -> LP 0 (entities 0 -> 1, 1 -> 0); give a link on it a lookahead, or use seq, sped or timewarp
	// ddr ran 40 events
}
