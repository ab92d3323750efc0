package mapping_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/tramsim/tram/mapping"
	"github.com/tramsim/tram/topologies"
)

func Example() {
	machine, err := topologies.Parse("mesh:2x2")
	if err != nil {
		log.Fatal(err)
	}
	p := mapping.Problem{Entities: 24, Shape: []int{6, 4}, Machine: machine, LPsPerNode: 1}
	lps, err := mapping.Place("block", p)
	if err != nil {
		log.Fatal(err)
	}
	for row := range slices.Chunk(lps, 6) {
		fmt.Println(row)
	}
	q, err := mapping.Measure(p, lps)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(q.Cut, "of", q.Links, "links are cut, and cross", q.MeanHops, "hop")
	// Output:
	// [0 0 0 1 1 1]
	// [0 0 0 1 1 1]
	// [2 2 2 3 3 3]
	// [2 2 2 3 3 3]
	// 40 of 96 links are cut, and cross 1 hop
}
