package engine_test

import (
	"fmt"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/sync/engine"
)

// A state that cannot be copied whole is refused before any kernel sees it.
func ExampleBind() {
	type cell struct{ next *cell }
	_, err := engine.Bind(sim.Model[cell, int]{Entities: 1, Handle: func(_ *sim.Context[int], c *cell, _ int) { c.next = c }})
	fmt.Println(err)
	// Output: the model's state: engine_test.cell.next is a pointer (*engine_test.cell), which cannot be copied whole; use numbers, strings, arrays, slices, maps and structs
}
