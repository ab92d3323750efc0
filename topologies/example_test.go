package topologies_test

import (
	"fmt"
	"log"
	"os"
	"time"

	"github.com/tramsim/tram/topologies"
)

func Example() {
	g, err := topologies.Parse("torus:4x4")
	if err != nil {
		log.Fatal(err)
	}
	route, err := g.Route(0, 7)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.Len(), "nodes, diameter", g.Summary().Diameter)
	fmt.Println("from 0 to 7:", route)
	// Output:
	// 16 nodes, diameter 4
	// from 0 to 7: [0 3 7]
}

func ExampleGraph_WithNodes() {
	wiring, err := topologies.New(3, []topologies.Link{{A: 0, B: 1}, {A: 0, B: 2, Delay: time.Millisecond}})
	if err != nil {
		log.Fatal(err)
	}
	machine, err := wiring.WithNodes([]topologies.Node{{Name: "hub"}, {Name: "near"}, {Name: "far", Host: "big.example.org", Speed: 2}})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := machine.Write(os.Stdout, "yaml"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// format: 1
	// nodes:
	//   - hub
	//   - near
	//   - {name: far, host: big.example.org, speed: 2}
	// links:
	//   - [hub, near]
	//   - {from: hub, to: far, delay: 1ms}
}

func ExampleGraph_Write() {
	g, err := topologies.Decode("lab.dot", []byte(`graph { a -- b -- c [delay="2ms"] }`))
	if err != nil {
		log.Fatal(err)
	}
	dropped, err := g.Write(os.Stdout, "edgelist")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("dropped:", dropped)
	// Output:
	// a b
	// b c
	// dropped: [link delays and rates]
}
