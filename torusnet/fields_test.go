package torusnet

// These specs hold the packed fields to the limits that a Config may reach.

import (
	"math"
	"reflect"

	. "github.com/onsi/ginkgo/v2"
	"github.com/onsi/gomega" // which has a Default too

	"github.com/tramsim/tram/sim"
)

var _ = Describe("The fields", func() {
	It("of a message keep their greatest values apart", func() {
		const created, wait = 3*maxCycle + 1, 1<<38 - 1
		m := Message{packet: newPacket(created, maxRouters-1, 1<<31-1, maxFlits, serials-1), trip: (1<<31 - 1) << 32, burst: maxHops * oneHop}
		m.depart(created + wait)
		m = m.onto(noLane-1, maxFlits)
		gomega.Expect([]int64{
			int64(m.packet.created(created + wait)), int64(m.packet.source()), int64(m.packet.goal()), int64(m.packet.flits()),
			m.sourceWait(created), int64(m.via()), m.hops(), int64(m.lane()), int64(m.count()),
		}).To(gomega.Equal([]int64{created, maxRouters - 1, 1<<31 - 1, maxFlits, wait, 1<<31 - 1, maxHops, noLane - 1, maxFlits}))
		gomega.Expect(m.burst & (bodyFlag | secondLegFlag)).To(gomega.BeZero())
	})

	It("of a gauge follow a queue past 32 bits", func() {
		var g gauge
		g.add(math.MaxInt32, 0, 0)
		g.add(1, 1, 0)
		area, peak := g.read(2, 0)
		gomega.Expect([]int64{area, peak}).To(gomega.Equal([]int64{1<<32 - 1, 1 << 31}))
	})

	DescribeTable("of a place hold the largest tori",
		func(side, dimensions, last int) {
			size := []int{last}
			for range dimensions {
				size = append(size, side)
			}
			t, err := newTorus(size)
			gomega.Expect(err).NotTo(gomega.HaveOccurred())
			for _, id := range []sim.ID{1, sim.ID(t.routers / 3), sim.ID(t.routers - 1)} {
				gomega.Expect(t.idOf(t.placeOf(id))).To(gomega.Equal(id))
			}
			gomega.Expect(t.distance(0, t.placeOf(sim.ID(t.routers-1)))).To(gomega.BeEquivalentTo(len(size)))
			gomega.Expect(int(t.ports)*(maxBuffers+2)+maxInjectQueue).To(gomega.BeNumerically("<", math.MaxUint16), "the cells of a FastRouter")
		},
		Entry(nil, 2, 18, 3), Entry(nil, 3, 11, 5), Entry(nil, 5, 8, 3), Entry(nil, 0, 0, maxRouters),
	)

	It("of a FastRouter fill no more than two cache lines, with the kernel's 32 bytes", func() {
		gomega.Expect(int(reflect.TypeFor[FastRouter]().Size())).To(gomega.BeNumerically("<=", 128-32))
	})
})
