package queues_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/models/queues"
)

func ExampleNew() {
	c := queues.Default()
	c.Jobs, c.MinService = 1, 0
	model, err := queues.New(c)
	if err != nil {
		log.Fatal(err)
	}
	r, err := tram.Run(context.Background(), model, tram.Options{Until: 20_000 * queues.Unit})
	if err != nil {
		log.Fatal(err)
	}
	utilization, _ := r.Figure("utilization")
	fmt.Printf("with a job each, servers are busy %.1f of the time\n", utilization)
	// Output: with a job each, servers are busy 0.5 of the time
}
