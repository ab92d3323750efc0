package timewarp

import (
	"github.com/tramsim/tram/sync/internal/calendar"
	"github.com/tramsim/tram/sync/internal/core"
)

// Whatever its window, an LP stops speculating while its history is this large.
// Safe events still run, so GVT advances and frees it.
const (
	historyEvents = 1 << 14
	historyBytes  = 16 << 20
)

// The window is judged after this many speculative events, by the share of them
// that were rolled back.
const (
	sample      = 256
	narrowAbove = 0.30
	widenBelow  = 0.10
)

// A window bounds how far past the safe time an LP may speculate. It halves when
// too much is rolled back, and doubles when little is and the LP has had to
// wait at its edge. It never closes altogether.
type window struct {
	p     *core.Process
	ticks int64

	binding                bool  // the LP has waited with events beyond the window
	speculated, rolledBack int64 // at the last judgement
}

func newWindow(p *core.Process) *window { return &window{p: p, ticks: max(p.Lookahead(), 1)} }

func (w *window) full() bool {
	events, bytes := w.p.History()
	return events >= historyEvents || bytes >= historyBytes
}

// limit is the stamp before which the LP may speculate.
func (w *window) limit() core.Stamp {
	if w.full() {
		return core.Stamp{}
	}
	return w.p.Safe().Plus(w.ticks)
}

// blocked notes that the LP has found nothing to speculate on.
func (w *window) blocked() {
	w.binding = w.binding || !w.full() && w.p.Next().Before(w.p.Until())
}

func (w *window) adjust() {
	counts := &w.p.Work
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
