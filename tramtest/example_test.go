package tramtest_test

import (
	"fmt"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/tramtest"
)

// printer stands in for a test's *testing.T.
type printer struct{}

func (printer) Helper() {}
func (printer) Fatalf(format string, args ...any) {
	fmt.Printf("%.130s...\n", fmt.Sprintf(format, args...))
}

func ExampleCheck() {
	tramtest.Check(printer{}, func() sim.Model[int, string] {
		tickets := 0 // the mistake: this belongs in an entity's state
		return sim.Model[int, string]{
			Entities: 2,
			Init:     func(c *sim.Context[string], _ *int) { c.Send(c.Self(), 5, "take") },
			Handle: func(_ *sim.Context[string], ticket *int, _ string) {
				tickets++
				*ticket = tickets
			},
		}
	})
	// Output:
	// entity 0 at time 5, on the event take from entity 0, diverges when each event is tried on a copy of its entity first: it left anot...
}
