package engine_test

import (
	"fmt"

	"github.com/tramsim/tram/sync/engine"
)

func ExampleKernels() {
	fmt.Println(engine.Kernels()[:4])
	// Output: [seq sped cmb timewarp]
}
