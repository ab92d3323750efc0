package router_test

import (
	"fmt"
	"sync/atomic"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/router"
)

func slowRig(spec string, delay time.Duration, rate float64) rig {
	GinkgoHelper()
	g := newRig(spec)
	var err error
	g.machine, err = g.machine.WithLinkDefaults(delay, rate)
	Expect(err).NotTo(HaveOccurred())
	return g
}

var _ = Describe("an emulated link", func() {
	DescribeTable("delivers whole, in order and never early", func(delay time.Duration, rate float64, size, count int, spin bool) {
		g := slowRig("line:3", delay, rate)
		g.spin = spin
		payload := make([]byte, size)
		for i := range payload {
			payload[i] = byte(i % 251)
		}
		var next atomic.Uint32
		began := time.Now()
		routers := g.start(func(f router.Frame) error {
			i := next.Load()
			least := 2 * delay
			if rate > 0 { // its turn on the first link, then the second
				least += time.Duration(float64(i+2) * float64(size) * 8 / rate * float64(time.Second))
			}
			if took := time.Since(began); took < least || f.Tag.Arg != i || string(f.Payload) != string(payload) {
				return fmt.Errorf("frame %d came as number %d after %v, and was due after %v", f.Tag.Arg, i, took, least)
			}
			next.Add(1)
			return nil
		})
		for i := range uint32(count) {
			Expect(routers[0].Send(2, router.Tag{Arg: i}, payload)).To(Succeed())
		}
		Eventually(func() (uint32, error) { return next.Load(), routers[2].Err() }).Should(BeEquivalentTo(count))
	},
		// One delay after another would outlast the suite's patience.
		Entry("with many frames under way at once", 100*time.Millisecond, 0.0, 10, 2000, false),
		Entry("with a rate", time.Duration(0), 1e6, 1000, 20, false),
		Entry("with frames larger than a window", 300*time.Microsecond, 4e8, 3<<20, 3, true),
	)

	It("holds a bounded amount, and lets go of it when closed", func() {
		routers := slowRig("line:2", time.Hour, 0).start(ignore)
		var sent atomic.Int32
		failed := make(chan error)
		go func() {
			var err error
			for ; err == nil; sent.Add(1) {
				err = routers[0].Send(1, router.Tag{}, make([]byte, 64<<10))
			}
			failed <- err
		}()
		Eventually(sent.Load).Should(BeNumerically(">", 0))
		Consistently(sent.Load, "200ms").Should(BeNumerically("<=", 256))
		routers[0].Close()
		Eventually(failed).Should(Receive(MatchError(router.ErrClosed)))
		Eventually(routers[1].Err).Should(HaveOccurred())
	})
})
