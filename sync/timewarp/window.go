package timewarp

import (
	"github.com/tramsim/tram/sync/internal/calendar"
	"github.com/tramsim/tram/sync/internal/core"
)

// Whatever its window, an LP stops speculating while its history is this large.
// Safe events still run, so GVT advances and frees it. The smaller count is more
// than an LP runs in a round trip on a local network, and keeps the history in
// the cache; a slow link needs the larger.
const (
	historyEvents     = 1 << 12
	slowHistoryEvents = 1 << 16
	historyBytes      = 16 << 20
)

// The window is judged after this many speculative events, by the share of them
// that were rolled back.
const (
	sample      = 256
	narrowAbove = 0.30
	widenBelow  = 0.10
)

// Speculation is free only on a core that would otherwise be idle. Where cores
// are crowded and a lookahead holds plenty of events, so that the safe ones alone
// make good progress, an LP ventures just one stride in every few rounds.
const (
	plenty     = 64
	probeEvery = 8
)

// A window bounds how far past the safe time an LP may speculate. It halves when
// too much is rolled back, and doubles when little is and the LP has had to
// wait at its edge. It never closes altogether.
type window struct {
	p     *core.Process
	ticks int64

	binding                bool  // the LP has waited with events beyond the window
	speculated, rolledBack int64 // at the last judgement

	yielding  bool    // the core to others, in this round
	probe     bool    // one stride is allowed all the same
	density   float64 // events in a lookahead, smoothed
	gvt       int64   // at the last round, as is committed
	committed int64
}

func newWindow(p *core.Process) *window { return &window{p: p, ticks: max(p.Lookahead(), 1)} }

func (w *window) full() bool {
	events, bytes := w.p.History()
	return events >= historyEvents && !w.p.SlowLinks() || events >= slowHistoryEvents || bytes >= historyBytes
}

// venture speculates on a stride of events, if it may.
func (w *window) venture() (ran int) {
	if w.full() || w.yielding && !w.probe {
		return 0
	}
	w.probe = w.probe && !w.yielding
	return w.p.Venture(w.p.Safe().Plus(w.ticks), stride)
}

// blocked notes that the LP has found nothing to speculate on.
func (w *window) blocked() {
	w.binding = w.binding || !w.full() && !w.yielding && w.p.Next().Before(w.p.Until())
}

// adjust starts a round.
func (w *window) adjust() {
	counts := &w.p.Work
	w.yielding, w.probe = w.p.Crowded && w.density >= plenty, counts.Rounds%probeEvery == 2
	if passed := w.p.GVT().At - w.gvt; passed > 0 {
		w.density += (float64(counts.Committed-w.committed)*float64(w.p.Lookahead())/float64(passed) - w.density) / 8
		w.gvt, w.committed = w.p.GVT().At, counts.Committed
	}
	speculated, rolledBack := counts.Speculated-w.speculated, counts.RolledBack-w.rolledBack
	wasted := float64(rolledBack) / float64(max(speculated, 1))
	switch {
	case speculated >= sample && wasted > narrowAbove:
		w.ticks = max(w.ticks/2, 1)
	case w.binding && wasted < widenBelow:
		w.ticks = min(w.ticks, calendar.Never/4) * 2
	case speculated < sample:
		return
	}
	w.binding, w.speculated, w.rolledBack = false, counts.Speculated, counts.RolledBack
}
