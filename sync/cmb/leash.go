package cmb

import "github.com/tramsim/tram/sync/internal/core"

// A leash holds back an LP that no input restrains, whose events and output would
// otherwise pile up without bound at slower ones. The LP may run only so many
// events past a mark until GVT has reached that mark.
type leash struct {
	p            *core.Process
	mark         core.Stamp
	paid, length int
}

func newLeash(p *core.Process) *leash {
	return &leash{p: p, length: 4*eventsPerRound + 8*p.Work.Entities}
}

func (l *leash) taut() bool { return l.paid > l.length && l.p.GVT().Before(l.mark) }

func (l *leash) pay(ran int, floor core.Stamp) {
	if l.paid += ran; !l.p.GVT().Before(l.mark) {
		l.mark, l.paid = floor, 0
	}
	if ran >= core.Slice {
		l.p.Poll() // an LP that never blocks must still let its node route
	}
}
