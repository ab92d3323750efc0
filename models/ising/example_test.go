package ising_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/models/ising"
)

func ExampleNew() {
	c := ising.Default()
	c.Size, c.Temperature = []int{8, 8}, 1
	model, err := ising.New(c)
	if err != nil {
		log.Fatal(err)
	}
	r, err := tram.Run(context.Background(), model, tram.Options{Until: 100 * ising.Unit})
	if err != nil {
		log.Fatal(err)
	}
	energy, _ := r.Figure("energy")
	fmt.Printf("a cold lattice has energy %.1f\n", energy)
	// Output: a cold lattice has energy -2.0
}
