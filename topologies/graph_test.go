package topologies_test

import (
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/topologies"
)

func parse(spec string) *topologies.Graph {
	GinkgoHelper()
	g, err := topologies.Parse(spec)
	Expect(err).NotTo(HaveOccurred())
	return g
}

var assorted = []string{
	"1", "line:5", "ring:6", "ring:7", "star:6", "tree:12", "full:5", "mesh:3x4", "torus:4x4", "torus:5x1x2x3", "torus:2x6",
	"hypercube:4", "midimew:23", "random:70,3",
}

var _ = Describe("generators", func() {
	DescribeTable("make the right graph", func(spec, name string, nodes, links, diameter int) {
		g := parse(spec)
		s := g.Summary()
		Expect(g.String()).To(Equal(name))
		Expect([]int{s.Nodes, s.Links, s.Diameter, s.Parts}).To(Equal([]int{nodes, links, diameter, 1}))
	},
		Entry(nil, "line:3", "line:3", 3, 2, 2),
		Entry(nil, "ring:1", "ring:1", 1, 0, 0),
		Entry(nil, "ring:2", "ring:2", 2, 1, 1),
		Entry(nil, " Ring : 5", "ring:5", 5, 5, 2),
		Entry(nil, "star:5", "star:5", 5, 4, 2),
		Entry(nil, "tree:7", "tree:7", 7, 6, 4),
		Entry(nil, "4", "full:4", 4, 6, 1),
		Entry(nil, "4.0", "full:4", 4, 6, 1),
		Entry(nil, "ring:1e1", "ring:10", 10, 10, 5),
		Entry(nil, "mesh:2x3", "mesh:2x3", 6, 7, 3),
		Entry(nil, "TORUS:4X4", "torus:4x4", 16, 32, 4),
		Entry(nil, "torus:2×2", "torus:2x2", 4, 4, 2),
		Entry(nil, "torus:3x1x2", "torus:3x1x2", 6, 9, 2),
		Entry(nil, "hypercube:0", "hypercube:0", 1, 0, 0),
		Entry(nil, "hypercube:3", "hypercube:3", 8, 12, 3),
		Entry(nil, "midimew:2", "midimew:2", 2, 1, 1),
		Entry(nil, "midimew:25", "midimew:25", 25, 50, 3),
		Entry(nil, "random:6, 5", "random:6,5", 6, 15, 1),
	)

	It("numbers a grid along x first", func() {
		Expect(parse("torus:4x3").Neighbours(0)).To(Equal([]int{1, 3, 4, 8}))
		Expect(parse("torus:4x3").Shape()).To(Equal([]int{4, 3}))
		Expect(parse("star:3").Shape()).To(BeNil())
	})

	It("makes random graphs connected, regular and repeatable", func() {
		for n := 1; n <= 14; n++ {
			for degree := min(2, n-1); degree < n; degree++ {
				spec := fmt.Sprintf("random:%d,%d", n, degree)
				s := parse(spec).Summary()
				Expect([]int{s.Parts, s.Links, s.MaxDegree}).To(Equal([]int{1, n * degree / 2, degree}), spec)
			}
		}
		Expect(parse("random:30,4").Links()).To(Equal(parse("random:30,4").Links()))
		Expect(parse("random:30,4").Links()).NotTo(Equal(parse("random:30,4,1").Links()))
	})

	DescribeTable("refuse", func(spec, cause string) {
		Expect(topologies.Parse(spec)).Error().To(MatchError(ContainSubstring(cause)))
	},
		Entry(nil, "", "empty"),
		Entry(nil, "tours:4x4", `did you mean "torus"`),
		Entry(nil, "torus", "needs a size"),
		Entry(nil, "4x4", "needs a kind"),
		Entry(nil, "0", "at least 1"),
		Entry(nil, "ring:-1", "at least 1"),
		Entry(nil, "2.5", "not a whole number"),
		Entry(nil, "mesh:4x", "as in 16x16"),
		Entry(nil, "full:100000", "limit of 65536 nodes"),
		Entry(nil, "full:60000", "limit of 1048576 links"),
		Entry(nil, "line:99999999999999999999", "limit"),
		Entry(nil, "torus:100000x100000", "limit"),
		Entry(nil, "mesh:1000x1000", "limit"),
		Entry(nil, "hypercube:64", "limit"),
		Entry(nil, "random:60000,50000", "limit"),
		Entry(nil, "random:5,1", "degree from 2 to 4"),
		Entry(nil, "random:12,3,99999999999", "the seed must be less"),
		Entry(nil, "missing.yaml", "missing.yaml: "),
	)
})

var _ = Describe("a graph", func() {
	DescribeTable("is refused", func(n int, links []topologies.Link, cause string) {
		Expect(topologies.New(n, links)).Error().To(MatchError(ContainSubstring(cause)))
	},
		Entry("without nodes", 0, nil, "at least one node"),
		Entry("with a link to nowhere", 2, []topologies.Link{{B: 2}}, "outside"),
		Entry("with a self-link", 2, []topologies.Link{{A: 1, B: 1}}, "itself"),
		Entry("with a doubled link", 2, []topologies.Link{{A: 1}, {B: 1}}, "twice"),
		Entry("with a negative delay", 2, []topologies.Link{{B: 1, Delay: -1}}, "delay"),
		Entry("with a NaN rate", 2, []topologies.Link{{B: 1, Rate: math.NaN()}}, "rate"),
	)

	It("cannot be changed through what it returns", func() {
		g := parse("ring:4")
		g.Neighbours(0)[0], g.Links()[0].B, g.Shape()[0], g.Nodes()[0].Speed = 9, 9, 9, 9
		Expect(g).To(Equal(parse("ring:4")))
	})

	It("never panics, though it is nil or zero, or is asked about a node that it does not have", func() {
		for _, g := range []*topologies.Graph{nil, {}, parse("ring:3"), parse("star:3")} {
			for method, call := range reflect.ValueOf(g).Methods() {
				for _, number := range []int{-1, 0, 3, math.MaxInt, math.MinInt} {
					var args []reflect.Value
					for kind := range call.Type().Ins() {
						arg := reflect.Zero(kind)
						for _, v := range []any{number, "yaml", io.Discard} {
							if reflect.TypeOf(v).AssignableTo(kind) {
								arg = reflect.ValueOf(v)
							}
						}
						args = append(args, arg)
					}
					Expect(func() { call.Call(args) }).NotTo(Panic(), "%s(%d) of %s", method.Name, number, g)
				}
			}
		}
		Expect(new(topologies.Graph).CheckMachine()).To(MatchError(ContainSubstring("at least one node")))
	})

	It("takes names, hosts and speeds, and keeps its shape and routes", func() {
		g := parse("one-way-ring.yaml")
		nodes := make([]topologies.Node, g.Len())
		nodes[1] = topologies.Node{Name: " Zu\u0308rich", Host: "me@h", Speed: 2}
		named, err := g.WithNodes(nodes)
		Expect(err).NotTo(HaveOccurred())
		Expect(named.Nodes()[:2]).To(Equal([]topologies.Node{{Name: "0", Speed: 1}, {Name: "Zürich", Host: "me@h", Speed: 2}}))
		Expect(named.Find("Zürich")).To(Equal(1))
		Expect(named.Shape()).To(Equal(g.Shape()))
		Expect(named.Route(0, 3)).To(Equal([]int{0, 1, 2, 3}))
		Expect(g).To(Equal(parse("one-way-ring.yaml")))

		swapped, err := parse("2").WithNodes([]topologies.Node{{Name: "10"}, {Name: "9"}})
		Expect(err).NotTo(HaveOccurred())
		Expect(swapped.Write(io.Discard, "yaml")).To(ConsistOf("the order of the nodes"))
	})

	DescribeTable("refuses nodes", func(cause string, nodes ...topologies.Node) {
		Expect(parse("2").WithNodes(nodes)).Error().To(MatchError(ContainSubstring(cause)))
	},
		Entry("that are too few", "has 2 nodes, but 1", topologies.Node{}),
		Entry("of one name", "two nodes are named", topologies.Node{Name: "1"}, topologies.Node{}),
		Entry("whose host ssh would take for an option", "not a host", topologies.Node{Host: "-oProxyCommand=x"}, topologies.Node{}),
		Entry("of no speed", "speed NaN", topologies.Node{Speed: math.NaN()}, topologies.Node{}),
	)

	It("takes default timings only where none are stated", func() {
		g, err := topologies.New(3, []topologies.Link{{B: 1, Delay: 5}, {A: 2, Rate: 7}})
		Expect(err).NotTo(HaveOccurred())
		slow, err := g.WithLinkDefaults(9, 100)
		Expect(err).NotTo(HaveOccurred())
		Expect(slow.Links()).To(Equal([]topologies.Link{{B: 1, Delay: 5, Rate: 100}, {B: 2, Delay: 9, Rate: 7}}))
		Expect(g.Links()[0].Rate).To(BeZero())
	})

	It("has the figures that a search from every node gives", func() {
		for _, spec := range assorted[1:] {
			g, sum, longest := parse(spec), 0, 0
			for from := range g.Len() {
				for _, d := range g.Distances(from) {
					sum, longest = sum+d, max(longest, d)
				}
			}
			Expect(g.Summary().Diameter).To(Equal(longest), spec)
			Expect(g.Summary().MeanDistance).To(Equal(float64(sum)/float64(g.Len()*(g.Len()-1))), spec)
		}
	})

	It("survives its binary form, and notices any truncation", func() {
		for _, spec := range []string{"1", "torus:3x2", "two-clusters.yaml", "one-way-ring.yaml"} {
			g := parse(spec)
			data, err := g.MarshalBinary()
			Expect(err).NotTo(HaveOccurred())
			back := new(topologies.Graph)
			Expect(back.UnmarshalBinary(data)).To(Succeed())
			Expect(back).To(Equal(g))
			for size := range data {
				Expect(back.UnmarshalBinary(data[:size])).NotTo(Succeed())
			}
		}
	})

	It("finds nodes by name before number", func() {
		g := decode("g.yaml", "nodes: [a, 0, Zürich]")
		for name, want := range map[string]int{"a": 0, "0": 1, "0.0": 1, "2": 2, " Zu\u0308rich": 2} {
			Expect(g.Find(name)).To(Equal(want), name)
		}
		Expect(g.Find("Zurich")).Error().To(MatchError(ContainSubstring(`did you mean "Zürich"`)))
		Expect(decode("g.yaml", "nodes: [1, 2]").Find("0")).Error().To(MatchError(ContainSubstring("no node 0")))
	})
})

var _ = Describe("routing", func() {
	It("comes one hop nearer with every hop", func() {
		for _, spec := range assorted {
			g := parse(spec)
			Expect(g.CheckMachine()).To(Succeed())
			for from := range g.Len() {
				for to, next := range g.NextHops(from) {
					if to == from {
						Expect(next).To(Equal(from))
						continue
					}
					Expect(g.Neighbours(from)).To(ContainElement(next), spec)
					Expect(g.Distances(to)[next]).To(Equal(g.Distances(to)[from]-1), spec)
				}
			}
		}
	})

	DescribeTable("spreads ties over the links", func(spec string, slack float64) {
		g, load := parse(spec), map[[2]int]int{}
		for i := range g.Len() * g.Len() {
			path, err := g.Route(i/g.Len(), i%g.Len())
			Expect(err).NotTo(HaveOccurred())
			for hop, to := range path[1:] {
				load[[2]int{path[hop], to}]++
			}
		}
		even := g.Summary().MeanDistance * float64(g.Len()*(g.Len()-1)) / float64(2*len(g.Links()))
		Expect(load).To(HaveEach(BeNumerically("<=", even*slack+1e-9)))
	}, Entry(nil, "torus:4x4", 1.0), Entry(nil, "hypercube:4", 1.0), Entry(nil, "midimew:25", 1.5))

	It("gives the routes that the tables do, however long", func() {
		for _, spec := range append(assorted, "one-way-ring.yaml", "two-clusters.yaml") {
			g := parse(spec)
			for from := range g.Len() {
				for to, next := range g.NextHops(from) {
					path, err := g.Route(from, to)
					Expect(err).NotTo(HaveOccurred())
					Expect(path[min(1, len(path)-1)]).To(Equal(next), spec)
				}
			}
		}
		Expect(parse("line:65536").Route(0, 65535)).To(HaveLen(65536))
	})

	It("honours explicit routes", func() {
		Expect(parse("one-way-ring.yaml").Route(0, 3)).To(Equal([]int{0, 1, 2, 3}))
	})

	It("names the nodes of a loop", func() {
		g := decode("g.yaml", "links: [[a, b], [b, c]]\nroutes: [{at: b, to: c, via: a}]")
		Expect(g.CheckMachine()).To(MatchError(`machine g.yaml: the route to "c" loops: "b" -> "a" -> "b"`))
	})

	It("names the nodes that cannot be reached", func() {
		g := decode("g.edges", "a b\nc d\n")
		Expect(g.CheckMachine()).To(MatchError(`machine g.edges is not connected: node "a" cannot reach "c", "d"`))
		Expect(g.NextHops(0)).To(Equal([]int{0, 1, -1, -1}))
		Expect(g.Route(0, 3)).Error().To(MatchError(ContainSubstring("not connected")))
		Expect(slices.Concat(g.Parts()...)).To(HaveLen(4))
		Expect(g.Summary().Parts).To(Equal(2))
	})

	It("limits the size of a machine", func() {
		Expect(parse("ring:1024").CheckMachine()).To(Succeed())
		Expect(parse("ring:1025").CheckMachine()).To(MatchError(ContainSubstring("limit of 1024")))
	})
})
