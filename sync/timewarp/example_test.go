package timewarp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/models/ising"
)

// The Ising model has no lookahead and no rollback code. Whatever is undone on the way,
// the answer is the sequential one.
func Example() {
	lattice, err := ising.New(ising.Config{Size: []int{8, 8}, Temperature: 3})
	if err != nil {
		log.Fatal(err)
	}
	digest := func(o tram.Options) string {
		o.Until = 20 * ising.Unit
		r, err := tram.Run(context.Background(), lattice, o)
		if err != nil {
			log.Fatal(err)
		}
		return r.Digest
	}
	lazy := tram.Options{Kernel: tram.TimeWarp, LPs: 4, Tuning: tram.Tuning{Cancel: "lazy", Window: "none"}}
	fmt.Println(digest(lazy) == digest(tram.Options{Kernel: tram.Seq}))
	// Output: true
}
