package router_test

import (
	"fmt"
	"log"
	"net"

	"github.com/tramsim/tram/router"
	"github.com/tramsim/tram/topologies"
)

// A frame crosses a line of three nodes. Pipes stand in for TCP connections.
func Example() {
	machine, err := topologies.Parse("line:3")
	if err != nil {
		log.Fatal(err)
	}
	conns := []map[int]net.Conn{{}, {}, {}}
	for _, l := range machine.Links() {
		conns[l.A][l.B], conns[l.B][l.A] = net.Pipe()
	}

	arrived := make(chan string, 1)
	handler := router.Handler{Deliver: func(f router.Frame) error {
		arrived <- fmt.Sprintf("node %d got %q from node %d", f.To, f.Payload, f.From)
		return nil
	}}
	routers := make([]*router.Router, machine.Len())
	for i := range routers {
		if routers[i], err = router.New(router.Config{Machine: machine, Self: i, Conns: conns[i]}); err != nil {
			log.Fatal(err)
		}
		if err := routers[i].Start(handler); err != nil {
			log.Fatal(err)
		}
	}

	if err := routers[0].Send(2, router.Tag{}, []byte("hello")); err != nil {
		log.Fatal(err)
	}
	fmt.Println(<-arrived)
	fmt.Println("node 1 forwarded", routers[1].Stats().Forwarded)
	for _, r := range routers {
		r.Close()
	}
	// Output:
	// node 2 got "hello" from node 0
	// node 1 forwarded 1
}
