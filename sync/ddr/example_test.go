package ddr_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/models/phold"
)

// LPs block, and recover.
func Example() {
	model, err := phold.New(phold.Config{Entities: 16, Events: 4, Remote: 0.5, Mean: 1, Lookahead: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	r, err := tram.Run(context.Background(), model, tram.Options{Kernel: tram.DDR, LPs: 4, Until: 10 * phold.Unit})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Total.Committed, "events,", r.Total.NullMessages, "null messages")
	// Output: 607 events, 0 null messages
}
