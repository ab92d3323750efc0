package torusnet_test

import (
	"testing"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

// BenchmarkRouters compares the designs on a 32x32 torus at load 30.
func BenchmarkRouters(b *testing.B) {
	c := torusnet.Default()
	c.Size, c.Load = []int{32, 32}, 30
	b.Run("output", func(b *testing.B) { measure(b, torusnet.NewFast, c) })
	c.Router = "input"
	b.Run("input-cut-through", func(b *testing.B) { measure(b, torusnet.New, c) })
	c.Flow, c.VCBuffer, c.HopCycles, c.InjectQueue = "wormhole", 8, 3, 0
	b.Run("input-wormhole", func(b *testing.B) { measure(b, torusnet.New, c) })
}

func measure[S, E any](b *testing.B, build func(torusnet.Config) (sim.Model[S, E], error), c torusnet.Config) {
	const cycles = 10_000
	model, err := build(c)
	for err == nil && b.Loop() {
		_, err = tram.Run(b.Context(), model, tram.Options{Kernel: tram.Seq, Until: cycles})
	}
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(float64(cycles*b.N)/b.Elapsed().Seconds(), "cycles/s")
}
