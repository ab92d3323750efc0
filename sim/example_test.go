package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
)

// Three entities pass a token round, and report each time that they hold it.
func Example() {
	type state struct{ held int }
	ledger := new(sim.Ledger)
	turns := sim.NewOutput(ledger, func(at sim.Time, from sim.ID, held int) error {
		fmt.Printf("time %d: entity %d holds it, turn %d\n", at, from, held)
		return nil
	})
	model := sim.Model[state, string]{
		Entities: 3,
		Ledger:   ledger,
		Links:    func(id sim.ID) []sim.Link { return []sim.Link{{To: (id + 1) % 3, Lookahead: 10}} },
		Init: func(c *sim.Context[string], _ *state) {
			if c.Self() == 0 {
				c.Send(0, 0, "token")
			}
		},
		Handle: func(c *sim.Context[string], s *state, token string) {
			s.held++
			sim.Emit(c, turns, s.held)
			c.Send((c.Self()+1)%3, 10, token)
		},
	}
	if _, err := tram.Run(context.Background(), model, tram.Options{Kernel: tram.TimeWarp, LPs: 3, Until: 40}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// time 0: entity 0 holds it, turn 1
	// time 10: entity 1 holds it, turn 1
	// time 20: entity 2 holds it, turn 1
	// time 30: entity 0 holds it, turn 2
}
