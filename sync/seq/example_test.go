package seq_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
)

// However many LPs are asked for, seq uses one, so the same options give the baseline.
func Example() {
	idle := sim.Model[int, int]{Entities: 8, Handle: func(*sim.Context[int], *int, int) {}}
	r, err := tram.Run(context.Background(), idle, tram.Options{Kernel: tram.Seq, LPs: 4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(r.LPs), "LP,", r.Ended)
	// Output: 1 LP, drained
}
