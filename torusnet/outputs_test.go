package torusnet_test

import (
	"context"
	"errors"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

var _ = Describe("The logs", func() {
	It("tell one story of each followed packet", func() {
		var packets []torusnet.PacketRecord
		var hops []torusnet.HopRecord
		c := torus(4, 4)
		c.Rate, c.PacketLog, c.HopLog = 2, into(&packets), into(&hops)
		for id := int64(0); id < 600; id += 3 {
			c.Follow = append(c.Follow, id)
		}
		run(c, tram.Options{Until: 80})
		retold, fates := map[int64]torusnet.PacketRecord{}, map[torusnet.Fate]bool{}
		for _, h := range hops {
			p := retold[h.ID]
			switch h.Event {
			case torusnet.HopCreated:
				p = torusnet.PacketRecord{ID: h.ID, Src: h.Router, Created: h.Cycle, Fate: torusnet.InFlight}
			case torusnet.HopRejected:
				p = torusnet.PacketRecord{ID: h.ID, Src: h.Router, Created: h.Cycle, Fate: torusnet.Rejected}
			case torusnet.HopArrived:
				p.Hops++
			case torusnet.HopDelivered:
				p.Delivered, p.Fate = h.Cycle, torusnet.Delivered
			}
			retold[h.ID] = p
		}
		Expect(retold).To(HaveLen(len(c.Follow)))
		for _, id := range c.Follow {
			want := packets[id]
			want.Dst, want.Flits, fates[want.Fate] = 0, 0, true
			Expect(retold[id]).To(Equal(want))
		}
		Expect(fates).To(HaveLen(3))
	})

	It("end the run with their writer's error", func() {
		c, full := torus(4, 4), errors.New("the disk is full")
		c.PacketLog = func(torusnet.PacketRecord) error { return full }
		model, err := torusnet.NewFast(c)
		Expect(err).NotTo(HaveOccurred())
		Expect(tram.Run(context.Background(), model, tram.Options{Until: 100})).Error().To(MatchError(full))
	})

	It("refuse a second run, which they would number wrongly", func() {
		c := torus(4, 4)
		c.PacketLog = into(new([]torusnet.PacketRecord))
		model, err := torusnet.NewFast(c)
		Expect(err).NotTo(HaveOccurred())
		Expect(tram.Run(context.Background(), model, tram.Options{Until: 100})).Error().NotTo(HaveOccurred())
		Expect(tram.Run(context.Background(), model, tram.Options{Until: 100})).Error().To(MatchError(ContainSubstring("serves one run")))
	})

	It("refuse more packets in one cycle than they can tell apart, from a trace or a burst", func() {
		c := torus(2)
		c.InjectQueue, c.Flits, c.PacketLog = 0, 1, into(new([]torusnet.PacketRecord))
		c.Process, c.Rate = "on-off", 1000
		for _, c.Duty = range []float64{0.1, 1 - 1e-9} {
			Expect(torusnet.New(c)).Error().NotTo(HaveOccurred())
		}
		c.Duty = 0.001
		Expect(torusnet.New(c)).Error().To(MatchError(ContainSubstring("cannot tell apart")))
		c.Trace = make([]torusnet.Injection, 1<<16+1)
		Expect(torusnet.New(c)).Error().To(MatchError(ContainSubstring("cannot tell apart")))
		c.Trace = c.Trace[1:]
		Expect(torusnet.New(c)).Error().NotTo(HaveOccurred())
	})
})

var _ = Describe("The figures", func() {
	It("split a latency of more than 32 bits rightly, in the network and at the source", func() {
		const flits, packets = 1<<16 - 1, 70_000
		c := torus(8)
		c.Flits, c.InjectQueue, c.Trace = flits, 0, make([]torusnet.Injection, packets)
		r := run(c, tram.Options{Kernel: tram.Seq})
		Expect(figure(r, "latency_max")).To(BeNumerically(">", 1<<32))
		Expect(figure(r, "source_wait_mean")).To(Equal(flits * (packets - 1) / 2.0))
		Expect(figure(r, "network_time_mean")).To(BeEquivalentTo(flits))

		// This packet goes to and fro until it is let through.
		c = torus(5000)
		c.Flits, c.Flow, c.Trace = flits, "store-and-forward", []torusnet.Injection{{Dst: 2}}
		c.Route = func(h torusnet.Header, hops []torusnet.Hop) []torusnet.Hop {
			if h.Hops > packets {
				return append(hops, torusnet.Hop{To: h.At + 1})
			}
			return append(hops, torusnet.Hop{To: h.At ^ 1})
		}
		r = run(c, tram.Options{Kernel: tram.Seq})
		Expect(figure(r, "source_wait_mean")).To(BeZero())
		Expect(figure(r, "network_time_mean")).To(And(BeNumerically(">", 1<<32), Equal(figure(r, "latency_mean"))))
	})
})

var _ = Describe("Usage", func() {
	DescribeTable("names the ports of a grid by the direction of travel, whole or not",
		func(failed [][2]sim.ID) {
			var all []torusnet.Usage
			c := torus(4, 3)
			c.Router, c.FailedLinks, c.Usage = "input", failed, into(&all)
			c.Trace = []torusnet.Injection{{Src: 0, Dst: 8, Flits: 5}}
			run(c, tram.Options{Until: 7})
			Expect(all).To(HaveLen(1))
			links := 2 * (24 - len(failed))
			Expect(all[0].Links).To(And(HaveLen(links), ContainElements(
				torusnet.LinkUsage{From: 0, To: 8, Port: "y-", Utilization: 5.0 / 7}, torusnet.LinkUsage{From: 8, To: 0, Port: "y+"},
				torusnet.LinkUsage{From: 3, To: 0, Port: "x+"}, torusnet.LinkUsage{From: 3, To: 2, Port: "x-"})))
			Expect(all[0].Queues).To(And(HaveLen(links+12), ContainElements(
				torusnet.QueueUsage{Router: 8, Neighbour: 0, Port: "y-"}, torusnet.QueueUsage{Router: 11, Neighbour: -1, Port: "inject"})))
		},
		Entry(nil, nil), Entry(nil, [][2]sim.ID{{5, 6}}),
	)
})
