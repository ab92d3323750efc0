package torusnet_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

// A lone packet of 4 flits crosses 2 links of the default router.
func Example() {
	c := torusnet.Default()
	c.Size, c.Trace = []int{4, 4}, []torusnet.Injection{{Src: 0, Dst: 5}}
	model, err := torusnet.New(c)
	if err != nil {
		log.Fatal(err)
	}
	result, err := tram.Run(context.Background(), model, tram.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Figure("latency_mean"))
	// Output: 8 true
}

// On a ring of 8, each router sends to the one before it, and a routing function
// takes every packet the long way round.
func ExampleRoute() {
	c := torusnet.Default()
	c.Size, c.Rate = []int{8}, 0.05
	c.Pattern = func(src sim.ID, _ *sim.Rand) sim.ID { return (src + 7) % 8 }
	c.Route = func(h torusnet.Header, hops []torusnet.Hop) []torusnet.Hop {
		return append(hops, torusnet.Hop{To: (h.At + 1) % 8})
	}
	model, err := torusnet.New(c)
	if err != nil {
		log.Fatal(err)
	}
	result, err := tram.Run(context.Background(), model, tram.Options{Until: 1000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Figure("hops_mean"))
	// Output: 7 true
}
