package sim_test

import (
	"math"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/sim"
)

var _ = Describe("A random stream", func() {
	DescribeTable("has the right mean and deviation",
		func(draw func(*sim.Rand) float64, mean, deviation float64) {
			const n = 200_000
			var r sim.Rand
			var sum, squares float64
			for range n {
				v := draw(&r)
				sum, squares = sum+v, squares+(v-mean)*(v-mean)
			}
			Expect(sum / n).To(BeNumerically("~", mean, 4*deviation/math.Sqrt(n)))
			Expect(math.Sqrt(squares / n)).To(BeNumerically("~", deviation, deviation/100))
		},
		Entry("uniform", (*sim.Rand).Float64, 0.5, math.Sqrt(1.0/12)),
		Entry("integer", func(r *sim.Rand) float64 { return float64(r.IntN(7)) }, 3.0, 2.0),
		Entry("large integer", func(r *sim.Rand) float64 { return float64(r.IntN(3<<61)) / (3 << 61) }, 0.5, math.Sqrt(1.0/12)),
		Entry("exponential", func(r *sim.Rand) float64 { return float64(r.Exp(20)) }, 20.0, 20.0),
		Entry("normal", func(r *sim.Rand) float64 { return r.Normal(-3, 2) }, -3.0, 2.0),
	)

	It("is SplitMix64", func() {
		var r sim.Rand
		Expect(r.Uint64()).To(Equal(uint64(0xe220a8397b1dcdaf)))
		Expect(r.Uint64()).To(Equal(uint64(0x6e789e6aa1b965f4)))
	})

	It("refuses what has no answer", func() {
		var r sim.Rand
		Expect(func() { r.IntN(0) }).To(PanicWith(ContainSubstring("IntN(0)")))
		Expect(func() { r.Exp(-1) }).To(PanicWith(ContainSubstring("Exp(-1)")))
		Expect(func() { r.Exp(math.NaN()) }).To(PanicWith(ContainSubstring("Exp(NaN)")))
	})
})
