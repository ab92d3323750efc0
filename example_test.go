package tram_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/topologies"
	"github.com/tramsim/tram/torusnet"
)

// A torus of routers gives one answer, on one core or on four nodes linked by TCP.
func Example() {
	model, err := torusnet.New(torusnet.Default())
	if err != nil {
		log.Fatal(err)
	}
	machine, err := topologies.Parse("torus:2x2")
	if err != nil {
		log.Fatal(err)
	}
	digests := map[string]int{}
	for _, k := range []tram.Kernel{tram.Seq, tram.SPED, tram.CMB, tram.TimeWarp} {
		r, err := tram.Run(context.Background(), model, tram.Options{Kernel: k, Machine: machine, Until: 200})
		if err != nil {
			log.Fatal(err)
		}
		digests[r.Digest]++
	}
	fmt.Println(len(digests), "answer")
	// Output: 1 answer
}
