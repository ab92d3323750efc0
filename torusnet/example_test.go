package torusnet_test

import (
	"context"
	"errors"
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

// NewFast takes only the default router, and says so in a way that can be tested.
func ExampleNewFast() {
	c := torusnet.Default()
	_, err := torusnet.NewFast(c)
	fmt.Println(err)
	c.Routing = "adaptive"
	_, err = torusnet.NewFast(c)
	fmt.Println(errors.Is(err, errors.ErrUnsupported))
	// Output:
	// <nil>
	// true
}

func ExampleTopology() {
	c := torusnet.Default()
	c.Size = []int{4, 4}
	t, err := c.Topology()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("router 7 is at", t.Coordinate(7, 0), t.Coordinate(7, 1), "beside", t.Neighbours(7))
	fmt.Println("its way to 12 along x is by", t.Towards(7, 12, 0))
	// Output:
	// router 7 is at 3 1 beside [3 4 6 11]
	// its way to 12 along x is by 4
}
