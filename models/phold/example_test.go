package phold_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/models/phold"
)

func ExampleNew() {
	c := phold.Default()
	c.Entities = 10
	model, err := phold.New(c)
	if err != nil {
		log.Fatal(err)
	}
	r, err := tram.Run(context.Background(), model, tram.Options{Until: 5 * phold.Unit})
	if err != nil {
		log.Fatal(err)
	}
	pending, _ := r.Figure("pending")
	fmt.Printf("the population is still %.0f\n", pending)
	// Output: the population is still 160
}
