package specs_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"strconv"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/mapping"
	"github.com/tramsim/tram/sim"
)

// cases is the number of random cases. TRAM_CASES raises it for a soak.
func cases(usual int) uint64 {
	if n, err := strconv.Atoi(os.Getenv("TRAM_CASES")); err == nil {
		return uint64(n)
	}
	if raceDetector {
		return uint64(usual / 3)
	}
	return uint64(usual)
}

func drawOptions(r *rand.Rand) tram.Options {
	machines := []string{"1", "1", "2", "line:3", "line:4", "ring:5", "star:4", "tree:6", "mesh:2x3", "torus:2x2", "hypercube:3"}
	return tram.Options{
		Seed: r.Uint64(), Machine: machine(machines[r.IntN(len(machines))]),
		LPs: []int{1, 1, 2, 3, 7}[r.IntN(5)], Mapping: mapping.Names()[r.IntN(len(mapping.Names()))],
	}
}

// variants returns every kernel with its defaults, and then with options drawn at random.
func variants(r *rand.Rand, o tram.Options) (all []tram.Options) {
	pick := func(words ...string) string { return words[r.IntN(len(words))] }
	for _, o.Kernel = range append(kernels, tram.Stepped, tram.DDR, tram.Lease) {
		all = append(all, o)
	}
	for _, o.Kernel = range []tram.Kernel{tram.Kernel(pick("sped", "cmb", "auto")), tram.TimeWarp, tram.TimeWarp} {
		o.Tuning = tram.Tuning{
			Lockstep: true, DynamicLookahead: true, Cancel: pick("aggressive", "lazy", "bulk"), Save: pick("every", "2", "7", "adaptive"),
			Window: pick("none", "none", "3", "1000", "throughput", "rollbacks"), GVT: pick("counting", "token"),
		}
		all = append(all, o)
	}
	return all
}

// refusedByCMB reports whether an error is the refusal that a model with zero lookahead may get.
func refusedByCMB(g *gossip, o tram.Options, err error) bool {
	zero := g.everywhere == 0
	for _, links := range g.links {
		for _, l := range links {
			zero = zero || l.Lookahead == 0
		}
	}
	return zero && o.Kernel == tram.CMB && err != nil && strings.Contains(err.Error(), "zero-lookahead cycle")
}

var _ = Describe("One answer", func() {
	It("comes from every kernel, machine and mapping, and is that of a plain loop", func() {
		var seen struct{ rollbacks, antis, nulls, forwarded, barriers, ties, cmbRuns, events, cancelled, coasted, reprieved, deadlocks, bulk int64 }
		for n := range cases(120) {
			r := rand.New(rand.NewPCG(n, 1))
			g, o, rich := drawGossip(r), drawOptions(r), r.IntN(3) == 0
			want, _ := reference(g, o.Seed)
			last := map[sim.ID]sim.Time{}
			for _, h := range want.Heard {
				if at, ok := last[h.Entity]; ok && at == h.At {
					seen.ties++
				}
				last[h.Entity] = h.At
			}
			seen.cancelled += g.cancelled
			seen.events += int64(len(want.Heard))

			var baseline *tram.Result
			for _, o := range variants(r, o) {
				what := fmt.Sprintf("case %d under %s on %s with %d LPs, %s, %+v", n, o.Kernel, o.Machine, o.LPs, o.Mapping, o.Tuning)
				got, result, err := runGossip(g, rich, o)
				if refusedByCMB(g, o, err) {
					continue
				}
				Expect(err).NotTo(HaveOccurred(), what)
				Expect(reflect.DeepEqual(got, want)).To(BeTrue(), what)
				if baseline == nil {
					baseline = result
				}
				Expect(result.Digest).To(Equal(baseline.Digest), what)
				Expect(result.Figures).To(Equal(baseline.Figures), what)
				Expect(result.End).To(Equal(baseline.End), what)
				Expect(result.Total.Committed).To(BeEquivalentTo(len(want.Heard)), what)
				seen.rollbacks += result.Total.Rollbacks
				seen.antis += result.Total.AntiMessages
				seen.nulls += result.Total.NullMessages
				seen.barriers += result.Total.Barriers
				seen.forwarded += result.Forwarded
				seen.coasted += result.Total.Coasted
				seen.reprieved += result.Total.Reprieved
				seen.deadlocks += result.Total.Deadlocks
				if o.Tuning.Cancel == "bulk" {
					seen.bulk += result.Total.AntiMessages
				}
				if o.Kernel == tram.DDR {
					Expect(result.Total.NullMessages).To(BeZero(), what)
				}
				if o.Kernel == tram.CMB {
					seen.cmbRuns++
				}
			}
		}
		By("showing that the cases had teeth")
		AddReportEntry("seen", fmt.Sprintf("%+v", seen), ReportEntryVisibilityFailureOrVerbose)
		Expect(seen.rollbacks).To(BeNumerically(">", 100))
		Expect(seen.antis).To(BeNumerically(">", 100))
		Expect(seen.nulls).To(BeNumerically(">", 100))
		Expect(seen.barriers).To(BeNumerically(">", 100))
		Expect(seen.forwarded).To(BeNumerically(">", 100))
		Expect([]int64{seen.cancelled, seen.coasted, seen.deadlocks, seen.bulk}).To(HaveEach(BeNumerically(">", 100)))
		Expect(seen.reprieved).To(BeNumerically(">", 0))
		Expect(seen.ties).To(BeNumerically(">", seen.events/10))
		Expect(seen.cmbRuns).To(BeNumerically(">", cases(120)/2))
	})

	It("extends to faults: every kernel reports the one that a plain loop meets first", func() {
		faults := uint64(0)
		for n := range cases(48) {
			r := rand.New(rand.NewPCG(n, 2))
			g, o := drawGossip(r), drawOptions(r)
			g.poison = 300
			_, failed := reference(g, o.Seed)
			if failed != nil {
				faults++
			}
			for _, o := range variants(r, o) {
				what := fmt.Sprintf("case %d under %s, %+v", n, o.Kernel, o.Tuning)
				switch _, _, err := runGossip(g, false, o); {
				case refusedByCMB(g, o, err):
				case failed == nil:
					Expect(err).NotTo(HaveOccurred(), what)
				default:
					Expect(err).To(MatchError(HavePrefix("entity %d at time %d: panic: poisoned (gossip_test.go:", failed.Entity, failed.At)), what)
				}
			}
		}
		Expect(faults).To(BeNumerically(">", cases(48)/4))
	})

	It("has a digest that changes with the seed, and with the order or content of events alone", func() {
		digest := func(first, second int, seed uint64) string {
			return mustRun(sim.Model[int, int]{
				Entities: 1, Handle: func(*sim.Context[int], *int, int) {},
				Init: func(c *sim.Context[int], _ *int) {
					c.Send(0, 1, first)
					c.Send(0, 1, second)
					c.Send(0, 2+c.Rand().Exp(1e6), 0)
				},
			}, tram.Options{Seed: seed}).Digest
		}
		Expect(digest(1, 2, 1)).To(Equal(digest(1, 2, 1)))
		Expect([]string{digest(2, 1, 1), digest(1, 3, 1), digest(1, 2, 2)}).NotTo(ContainElement(digest(1, 2, 1)))
	})
})
