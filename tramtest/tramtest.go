// Package tramtest checks a model from a Go test, as tram check does.
package tramtest

import (
	"context"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
)

// T is the part of a *testing.T that Check uses.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Check fails a test if a model's results depend on how it is run, and names the
// first entity and event that diverge. It covers the first 100,000 events or so.
// build is called several times, and must make the model anew each time. See
// [tram.Verify] for more control.
func Check[S, E any](t T, build func() sim.Model[S, E]) {
	t.Helper()
	_, err := tram.Verify(context.Background(), func() (*tram.Simulation, error) { return tram.New(build()) }, tram.VerifyOptions{})
	if err != nil {
		t.Fatalf("%v", err)
	}
}
