package channel_test

import (
	"testing"

	"github.com/tramsim/tram/channel"
)

// BenchmarkLocalLockStep exchanges 4 KB each way between two ports of one node.
func BenchmarkLocalLockStep(b *testing.B) {
	s, err := channel.NewSwitch(channel.Config{Spin: true})
	if err != nil {
		b.Fatal(err)
	}
	step := func(self int) error {
		ctx, p, msg := b.Context(), s.Port(self), make([]byte, 4096)
		for range b.N {
			if _, err := p.Offer(channel.Addr{Port: 1 - self}, msg); err != nil {
				return err
			}
			if err := p.Wait(ctx, 0); err != nil {
				return err
			}
			p.Take()
		}
		return nil
	}
	b.ReportAllocs()
	for _, result := range []<-chan error{async(func() error { return step(0) }), async(func() error { return step(1) })} {
		if err := <-result; err != nil {
			b.Fatal(err)
		}
	}
}
