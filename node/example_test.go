package node_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram/channel"
	"github.com/tramsim/tram/node"
	"github.com/tramsim/tram/topologies"
)

// The first node of a line sends the input to the last, which reports it.
func Example() {
	relay := func(ctx context.Context, n *node.Node) error {
		switch n.ID() {
		case 0:
			tx, err := channel.OpenSender[string](n.Switch(), 2, 0)
			if err != nil {
				return err
			}
			return tx.Send(ctx, string(n.Input()))
		case 2:
			rx, err := channel.OpenReceiver[string](n.Switch(), 0, 0)
			if err != nil {
				return err
			}
			word, err := rx.Recv(ctx)
			if err != nil {
				return err
			}
			return n.Report([]byte(word))
		}
		return nil // node 1 only routes
	}

	machine, err := topologies.Parse("line:3")
	if err != nil {
		log.Fatal(err)
	}
	stats, err := node.Run(context.Background(), node.Config{
		Machine: machine,
		Input:   []byte("hello"),
		Program: relay,
		OnReport: func(id int, msg []byte) error {
			_, err := fmt.Printf("node %d: %s\n", id, msg)
			return err
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("frames forwarded:", stats.Forwarded) // the value and its acknowledgement
	// Output:
	// node 2: hello
	// frames forwarded: 2
}
