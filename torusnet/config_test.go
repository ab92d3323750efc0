package torusnet_test

import (
	"errors"
	"math"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

type (
	config = torusnet.Config
	design = torusnet.Design
)

func toSelf(src sim.ID, _ *sim.Rand) sim.ID                        { return src }
func noHops(torusnet.Header, []torusnet.Hop) (none []torusnet.Hop) { return none }

var _ = Describe("A Config", func() {
	DescribeTable("is completed to suit its network, once and for all",
		func(topology string, given, want design) {
			c := network(topology)
			c.Design, want.Arbiter = given, "round-robin"
			c, err := c.Complete()
			Expect(err).NotTo(HaveOccurred())
			Expect(c.Design).To(Equal(want))
			Expect(c.Complete()).To(Equal(c))
		},
		Entry(nil, "torus:4x4", design{}, design{Router: "output", Flow: "cut-through", Routing: "dor", Avoid: "bubble", VCs: 1, Buffers: 10}),
		Entry(nil, "mesh:4x4", design{Avoid: "dateline"}, design{Router: "output", Flow: "cut-through", Routing: "dor", VCs: 1, Buffers: 10}),
		Entry(nil, "tree:7", design{Buffers: 3}, design{Router: "output", Flow: "cut-through", Routing: "updown", VCs: 1, Buffers: 3}),
		Entry(nil, "torus:4x4", design{Router: "input", Flow: "wormhole", Routing: "valiant"},
			design{Router: "input", Flow: "wormhole", Routing: "valiant", Avoid: "dateline", VCs: 4, VCBuffer: 16, HopCycles: 2, LinkCycles: 1}),
	)

	DescribeTable("is refused with the cause",
		func(cause string, spoil func(*config)) {
			c := torus(4, 4)
			spoil(&c)
			Expect(c.Complete()).Error().To(MatchError(ContainSubstring(cause)))
			Expect(torusnet.New(c)).Error().To(MatchError(ContainSubstring(cause)))
		},
		func(cause string, _ func(*config)) string { return cause },
		Entry(nil, "size has no side", func(c *config) { *c = config{} }),
		Entry(nil, "a side of 1", func(c *config) { c.Size = []int{4, 1} }),
		Entry(nil, "limit is 4194304 routers", func(c *config) { c.Size = []int{math.MaxInt, math.MaxInt} }),
		Entry(nil, "failed link 0-16", func(c *config) { c.FailedLinks = [][2]sim.ID{{0, 16}} }),
		Entry(nil, "named twice", func(c *config) { c.FailedLinks = [][2]sim.ID{{0, 1}, {1, 0}} }),
		Entry(nil, "flits is 65536", func(c *config) { c.Flits = 1 << 16 }),
		Entry(nil, "buffers is 1", func(c *config) { c.Buffers = 1 }),
		Entry(nil, "buffers belongs to the output router", func(c *config) { c.Router, c.Buffers = "input", 4 }),
		Entry(nil, "vcs is 17", func(c *config) { c.VCs = 17 }),
		Entry(nil, "inject-queue is -1", func(c *config) { c.InjectQueue = -1 }),
		Entry(nil, "warmup is -1", func(c *config) { c.Warmup = -1 }),
		Entry(nil, "load is NaN", func(c *config) { c.Load = math.NaN() }),
		Entry(nil, "rate is NaN", func(c *config) { c.Rate = math.NaN() }),
		Entry(nil, "duty is 1", func(c *config) { c.Process, c.Duty = "on-off", 1 }),
		Entry(nil, "weight of 2-flit packets is 0", func(c *config) { c.FlitMix = []torusnet.WeightedLength{{Flits: 2}} }),
		Entry(nil, "hotspots must name routers", func(c *config) { c.Traffic, c.Hotspots = "hotspot", []sim.ID{3, 16} }),
		Entry(nil, "packet 1 of the trace: dst is 16", func(c *config) { c.Trace = []torusnet.Injection{{}, {Dst: 16}} }),
		Entry(nil, "a Pattern too", func(c *config) { c.Traffic, c.Pattern = "tornado", toSelf }),
		Entry(nil, "a Route too", func(c *config) { c.Routing, c.Route = "dor", noHops }),
	)

	It("takes every name that Patterns and Routings list", func() {
		for _, pattern := range torusnet.Patterns() {
			for _, routing := range torusnet.Routings() {
				c := torus(4, 4)
				c.Traffic, c.Routing = pattern, routing
				Expect(torusnet.New(c)).Error().NotTo(HaveOccurred())
			}
		}
	})

	It("is refused by NewFast if that would ignore any of it", func() {
		for i, change := range []func(*config){
			func(c *config) { *c = network("torus:4x4") },
			func(c *config) { c.FailedLinks = [][2]sim.ID{{0, 1}} },
			func(c *config) { c.Router = "input" },
			func(c *config) { c.Flow = "store-and-forward" },
			func(c *config) { c.Routing = "updown" },
			func(c *config) { c.Route = noHops },
			func(c *config) { c.Avoid = "none" },
			func(c *config) { c.Arbiter = "oldest" },
			func(c *config) { c.VCs = 2 },
			func(c *config) { c.InjectQueue = 0 },
			func(c *config) { c.FlitMix = []torusnet.WeightedLength{{Flits: 2, Weight: 1}} },
			func(c *config) { c.Process = "bernoulli" },
			func(c *config) { c.HopLog = into(new([]torusnet.HopRecord)) },
			func(c *config) { c.Usage = into(new([]torusnet.Usage)) },
		} {
			c, err := torus(4, 4).Complete()
			Expect(err).NotTo(HaveOccurred())
			Expect(torusnet.NewFast(c)).Error().NotTo(HaveOccurred())
			c.Routing, c.Buffers = "", 0
			change(&c)
			Expect(torusnet.NewFast(c)).Error().To(MatchError(errors.ErrUnsupported), "change %d", i)
			Expect(torusnet.New(c)).Error().NotTo(HaveOccurred(), "change %d", i)
		}
	})
})

var _ = Describe("ParseTrace", func() {
	It("reads its columns in any order, and tells an empty trace from none", func() {
		Expect(torusnet.ParseTrace("t.csv", []byte("dst,src,cycle,flits\n1,2,3,4\n0,0,9,\n"), 4)).To(Equal(
			[]torusnet.Injection{{Cycle: 3, Src: 2, Dst: 1, Flits: 4}, {Cycle: 9}}))
		Expect(torusnet.ParseTrace("t.csv", []byte("cycle,src,dst\n"), 4)).To(Equal([]torusnet.Injection{}))
	})

	DescribeTable("names the line of a bad row",
		func(row, cause string) {
			Expect(torusnet.ParseTrace("t.csv", []byte("cycle,src,dst,flits\n0,0,1,1\n"+row), 4)).Error().To(MatchError(MatchRegexp(`t\.csv.*3.*` + cause)))
		},
		Entry(nil, "-1,0,1,1", "cycle is -1"), Entry(nil, "0,4,1,1", "src is 4"), Entry(nil, "0,0,1,0", "flits is 0"), Entry(nil, "0,0,1,65536", "flits is 65536"),
	)
})
