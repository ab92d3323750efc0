package channel_test

import (
	"context"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/channel"
)

var _ = DescribeTableSubtree("Alt", func(spec string) {
	var (
		tx    [3]*channel.Sender[int]
		rx    [3]*channel.Receiver[int]
		cases []channel.Case
		got   int
	)
	BeforeEach(func() {
		m := boot(spec, channel.Config{})
		cases = nil
		for i := range tx {
			tx[i], rx[i] = open[int](m, i)
			cases = append(cases, rx[i].Into(&got))
		}
	})

	It("waits for any case, on any switch", func() {
		localTx, localRx, err := channel.New[string]()
		Expect(err).NotTo(HaveOccurred())
		var word string
		cases = append(cases, localRx.Into(&word))

		sent := sending(ctx, tx[1], 7)
		Expect(channel.Alt(ctx, cases...)).To(Equal(1))
		Expect(got).To(Equal(7))
		alsoSent := sending(ctx, localTx, "hello")
		Expect(channel.Alt(ctx, cases...)).To(Equal(3))
		Expect(word).To(Equal("hello"))
		allSucceed(sent, alsoSent)
	})

	It("serves cases that are always ready in turn, one at a time", func() {
		var sent [3]<-chan error
		for i := range tx {
			sent[i] = sending(ctx, tx[i], i)
		}
		for round := range 9 {
			for i := range rx {
				Eventually(rx[i].Pending).Should(BeTrue())
			}
			i := round % 3
			Expect(channel.Alt(ctx, cases...)).To(Equal(i))
			Expect(got).To(Equal(i))
			allSucceed(sent[i])
			sent[i] = sending(ctx, tx[i], i)
		}
	})

	It("times out, unless a case is ready", func() {
		Expect(channel.AltTimeout(ctx, time.Millisecond, cases...)).To(Equal(channel.None))
		sent := sending(ctx, tx[2], 7)
		Eventually(rx[2].Pending).Should(BeTrue())
		Expect(channel.AltTimeout(ctx, 0, cases...)).To(Equal(2))
		allSucceed(sent)
	})

	It("polls", func() {
		Expect(channel.TryAlt(cases...)).To(Equal(channel.None))
		sent := sending(ctx, tx[2], 7)
		Eventually(func() (int, error) { return channel.TryAlt(cases...) }).Should(Equal(2))
		Expect(got).To(Equal(7))
		allSucceed(sent)
	})

	It("names a closed case, which can then be disabled", func() {
		tx[1].Close()
		i, err := channel.Alt(ctx, cases...)
		Expect(err).To(MatchError(channel.ErrClosed))
		Expect(i).To(Equal(1))
		cases[1] = channel.Case{}
		Expect(channel.TryAlt(cases...)).To(Equal(channel.None))
		_, err = channel.Alt(ctx, cases[1])
		Expect(err).To(MatchError(ContainSubstring("no enabled case")))
	})

	It("ends with its context", func() {
		short, cancel := context.WithTimeout(ctx, time.Millisecond)
		defer cancel()
		i, err := channel.Alt(short, cases...)
		Expect(err).To(MatchError(context.DeadlineExceeded))
		Expect(i).To(Equal(channel.None))
	})
}, places)
