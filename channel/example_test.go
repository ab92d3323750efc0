package channel_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram/channel"
)

func Example() {
	ctx := context.Background()
	tx, rx, err := channel.New[string]()
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		defer tx.Close()
		for _, word := range []string{"hello", "world"} {
			if err := tx.Send(ctx, word); err != nil {
				log.Fatal(err)
			}
		}
	}()
	for {
		word, err := rx.Recv(ctx)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(word)
	}
	// Output:
	// hello
	// world
	// channel closed
}

func ExampleAlt() {
	ctx := context.Background()
	_, words, err := channel.New[string]()
	if err != nil {
		log.Fatal(err)
	}
	tx, numbers, err := channel.New[int]()
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		if err := tx.Send(ctx, 42); err != nil {
			log.Fatal(err)
		}
	}()

	var word string
	var number int
	chosen, err := channel.Alt(ctx, words.Into(&word), numbers.Into(&number))
	fmt.Println(chosen, number, err)
	// Output: 1 42 <nil>
}

func ExamplePort() {
	s, err := channel.NewSwitch(channel.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()

	// Nobody is receiving, so the four lanes fill up.
	for i := range 5 {
		fmt.Println(s.Port(0).Offer(channel.Addr{Port: 1}, fmt.Append(nil, "message ", i)))
	}
	from, msg, _ := s.Port(1).Take()
	fmt.Printf("%s from port %d\n", msg, from.Port)
	// Output:
	// true <nil>
	// true <nil>
	// true <nil>
	// true <nil>
	// false <nil>
	// message 0 from port 0
}
