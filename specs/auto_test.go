package specs_test

import (
	"context"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/sim"
)

var _ = Describe("A model whose events are slow", func() {
	It("is stopped within a few of them when it is cancelled", func() {
		for _, k := range []tram.Kernel{tram.Seq, tram.SPED, tram.CMB, tram.DDR, tram.TimeWarp} {
			ctx, cancel := context.WithCancel(context.Background())
			var events atomic.Int64
			model := metronomeWith(func(*ringContext) {
				time.Sleep(time.Millisecond)
				if events.Add(1) == 20 {
					cancel()
				}
			})
			model.AllToAll, model.Lookahead = false, 0 // so that no window ends a slice
			_, err := tram.Run(ctx, model, tram.Options{Kernel: k, LPs: 2, Until: 6000})
			cancel()
			Expect(err).To(MatchError(context.Canceled), string(k))
			Expect(events.Load()).To(BeNumerically("<", 500), string(k))
		}
	})
})

var _ = Describe("Auto", func() {
	DescribeTable("gives each record to the outputs and the event log once, across a trial of several LPs",
		func(snapshots bool) {
			if min(runtime.GOMAXPROCS(0), runtime.NumCPU()) < 2 {
				Skip("auto tries several LPs only with several cores")
			}
			run := func(nap time.Duration, o tram.Options) (heard []heardRecord, log string, r *tram.Result) {
				var out sim.Output[uint64]
				model := metronomeWith(func(c *ringContext) {
					// The first part sets the pace that auto expects. The rest need not be waited for.
					if c.Now() < 1500 {
						time.Sleep(nap)
					}
					sim.Emit(c, out, c.Rand().Uint64())
				})
				out = sim.NewOutput(model.Ledger, func(at sim.Time, from sim.ID, v uint64) error {
					heard = append(heard, heardRecord{at, from, v})
					return nil
				})
				var text strings.Builder
				o.Until, o.EventLog = 15_000, &text
				r = mustRun(model, o)
				return heard, text.String(), r
			}
			wantHeard, wantLog, want := run(0, tram.Options{Kernel: tram.Seq})
			var o tram.Options
			if snapshots {
				o.Checkpoints.Dir = GinkgoT().TempDir()
			}
			heard, log, got := run(time.Millisecond, o)
			AddReportEntry("choice", got.Choice, ReportEntryVisibilityFailureOrVerbose)
			Expect(got.Choice).To(ContainSubstring("trial"))
			Expect(slices.Equal(heard, wantHeard) && log == wantLog).To(BeTrue(), "the output and the log are those of seq")
			Expect(got.Digest).To(Equal(want.Digest))
			Expect(got.Total.Committed).To(Equal(want.Total.Committed))
		},
		Entry("that starts again", false),
		Entry("that starts at a snapshot", true),
	)
})
