package torusnet_test

import (
	"context"
	"slices"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

// xThenY is dimension order as a user would write it.
func xThenY(t *torusnet.Topology, vcs int) torusnet.Route {
	return func(h torusnet.Header, hops []torusnet.Hop) []torusnet.Hop {
		d := 0
		for t.Coordinate(h.At, d) == t.Coordinate(h.Dst, d) {
			d++
		}
		for vc := range vcs {
			hops = append(hops, torusnet.Hop{To: t.Towards(h.At, h.Dst, d), VC: vc})
		}
		return hops
	}
}

var _ = Describe("A Route", func() {
	DescribeTable("that follows Towards moves every packet as dor does",
		func(spec string, d design) {
			var want, got []torusnet.PacketRecord
			c := network(spec)
			c.Design, c.Load, c.PacketLog = d, 90, into(&want)
			run(c, tram.Options{Until: 300})
			c.Route, c.PacketLog = xThenY(topologyOf(c), d.VCs), into(&got)
			run(c, tram.Options{Until: 300, Kernel: tram.SPED, LPs: 2})
			Expect(len(want)).To(BeNumerically(">", 1000))
			Expect(slices.Equal(got, want)).To(BeTrue())
		},
		Entry(nil, "torus:6x5", design{VCs: 1, Buffers: 2}),
		Entry(nil, "torus:4x4x2", design{Router: "input", VCs: 3}),
		Entry(nil, "mesh:5x6", design{Router: "input", Flow: "wormhole", VCs: 2, VCBuffer: 2}),
	)

	It("is told where the header has been", func() {
		var seen []torusnet.Header
		c := torus(8)
		c.VCs, c.Trace = 2, []torusnet.Injection{{Src: 6, Dst: 1}}
		c.Route = func(h torusnet.Header, hops []torusnet.Hop) []torusnet.Hop {
			seen = append(seen, h)
			return append(hops, torusnet.Hop{To: (h.At + 1) % 8, VC: 1 - h.VC})
		}
		run(c, tram.Options{Kernel: tram.Seq})
		Expect(seen).To(Equal([]torusnet.Header{
			{Src: 6, Dst: 1, At: 6, From: 6}, {Src: 6, Dst: 1, At: 7, From: 6, VC: 1, Hops: 1}, {Src: 6, Dst: 1, At: 0, From: 7, Hops: 2},
		}))
	})

	It("may return a table of its own, which is never lent out to be written in", func() {
		table := []torusnet.Hop{{To: 1}}
		c := torus(8)
		c.Trace = []torusnet.Injection{{Dst: 3}, {Cycle: 50, Dst: 3}}
		c.Route = func(h torusnet.Header, hops []torusnet.Hop) []torusnet.Hop {
			if h.At == 0 {
				return table
			}
			return append(hops, torusnet.Hop{To: h.At + 1})
		}
		Expect(figure(run(c, tram.Options{Kernel: tram.Seq}), "delivered")).To(Equal(2.0))
		Expect(table).To(Equal([]torusnet.Hop{{To: 1}}))
	})

	It("allocates nothing for a hop, with many channels too", func() {
		if raceDetector {
			Skip("the race detector makes a sync.Pool drop what it is given")
		}
		c := torus(6, 6)
		c.VCs, c.Route = 16, xThenY(topologyOf(c), 16)
		var hops float64
		allocations := testing.AllocsPerRun(1, func() {
			r := run(c, tram.Options{Kernel: tram.Seq, Until: 5000})
			hops = figure(r, "delivered") * figure(r, "hops_mean")
		})
		Expect(allocations / hops).To(BeNumerically("<", 0.05))
	})
})

var _ = DescribeTable("A Pattern or a Route that goes astray fails the run, and says how",
	func(how string, pattern torusnet.Pattern, route torusnet.Route) {
		c := torus(8)
		c.Pattern, c.Route = pattern, route
		if pattern == nil {
			c.Trace = []torusnet.Injection{{Dst: 4}}
		}
		model, err := torusnet.New(c)
		Expect(err).NotTo(HaveOccurred())
		Expect(tram.Run(context.Background(), model, tram.Options{Kernel: tram.Seq})).Error().To(MatchError(ContainSubstring(how)))
	},
	func(how string, _ torusnet.Pattern, _ torusnet.Route) string { return how },
	Entry(nil, "to 3, which is not a neighbour", nil, always(torusnet.Hop{To: 3})),
	Entry(nil, "to -1, which is not a neighbour", nil, always(torusnet.Hop{To: -1})),
	Entry(nil, "virtual channel 1", nil, always(torusnet.Hop{To: 1, VC: 1})),
	Entry(nil, "no hop", nil, always()),
	Entry(nil, "without reaching", nil, torusnet.Route(func(h torusnet.Header, hops []torusnet.Hop) []torusnet.Hop {
		return append(hops, torusnet.Hop{To: h.At ^ 1})
	})),
	Entry(nil, "chose router 8", torusnet.Pattern(func(sim.ID, *sim.Rand) sim.ID { return 8 }), nil),
)

func always(hops ...torusnet.Hop) torusnet.Route {
	return func(torusnet.Header, []torusnet.Hop) []torusnet.Hop { return hops }
}
