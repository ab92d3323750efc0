package torusnet_test

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/sim"
)

var _ = Describe("A Topology", func() {
	It("gives a grid's coordinates, and the neighbours that are still linked", func() {
		c := torus(4, 3, 2)
		t := topologyOf(c)
		Expect(t.Routers()).To(Equal(24))
		Expect([]int{t.Coordinate(23, 0), t.Coordinate(23, 1), t.Coordinate(23, 2)}).To(Equal([]int{3, 2, 1}))
		Expect(t.Neighbours(0)).To(Equal([]sim.ID{1, 3, 4, 8, 12}))
		c.FailedLinks = [][2]sim.ID{{12, 0}, {0, 3}}
		Expect(topologyOf(c).Neighbours(0)).To(Equal([]sim.ID{1, 4, 8}))
		Expect(topologyOf(c).Sides()).To(Equal([]int{4, 3, 2}))
		Expect(topologyOf(network("mesh:4x1x3")).Sides()).To(Equal([]int{4, 3}))
		Expect(topologyOf(network("mesh:4x3")).Neighbours(0)).To(Equal([]sim.ID{1, 4}))
	})

	It("has an answer for a router or a dimension that is not there", func() {
		t := topologyOf(network("star:4"))
		Expect(t.Sides()).To(BeEmpty())
		Expect(t.Coordinate(3, 0)).To(BeZero())
		Expect(t.Towards(3, 1, -1)).To(Equal(sim.ID(3)))
		Expect(t.Neighbours(4)).To(BeEmpty())
		Expect(t.Name(-1)).To(Equal("-1"))
	})

	DescribeTable("has spare links that leave a spanning tree",
		func(spec string, links int) {
			c := network(spec)
			t := topologyOf(c)
			spare, err := t.SpareLinks(7)
			Expect(err).NotTo(HaveOccurred())
			Expect(spare).To(HaveLen(links - (t.Routers() - 1)))
			Expect(t.SpareLinks(7)).To(Equal(spare))
			Expect(t.SpareLinks(8)).NotTo(Equal(spare))
			c.FailedLinks = spare
			Expect(topologyOf(c).SpareLinks(1)).To(BeEmpty())
		},
		Entry(nil, "torus:4x4", 32), Entry(nil, "mesh:3x3", 12), Entry(nil, "full:6", 15),
	)
})
