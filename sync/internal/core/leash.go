package core

import "github.com/tramsim/tram/sync/internal/calendar"

// A Leash holds back an LP that no other restrains. Its events and output would
// otherwise pile up without bound, and it would never hear of another's fault. The
// LP may run only so many events past a mark until GVT has reached that mark. The
// slowest LP is at GVT, and so is never held.
type Leash struct {
	p            *Process
	mark         Stamp
	paid, length int
}

// NewLeash returns a slack leash.
func NewLeash(p *Process) *Leash { return &Leash{p: p, length: 16*Slice + 8*p.Work.Entities} }

// Taut reports whether the LP must wait for GVT.
func (l *Leash) Taut() bool {
	// A rollback can leave the LP itself behind the mark.
	return l.paid > l.length && l.p.GVT().Before(l.mark) && !l.p.Next().Before(l.mark)
}

// Pay counts events that have run. The LP will run nothing before floor. Marks are a
// Slice of events apart at least, however few are paid for at a time.
func (l *Leash) Pay(ran int, floor Stamp) {
	l.paid += ran
	if l.paid >= Slice && !l.p.GVT().Before(l.mark) {
		l.mark, l.paid = floor, 0
	}
}

// Execute runs the events before a horizon for good, and reports whether it was
// held back before it had run them all.
func (l *Leash) Execute(horizon Stamp) (held bool) {
	for !l.Taut() {
		ran, more := l.p.Execute(horizon)
		if !more {
			return false
		}
		l.Pay(ran, calendar.Min(l.p.Next(), horizon))
	}
	return true
}
