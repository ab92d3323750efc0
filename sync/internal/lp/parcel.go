package lp

import (
	"fmt"

	"github.com/tramsim/tram/sync/internal/calendar"
)

// A parcel is a packed batch of events and anti-messages for one LP.

// anti marks, in an event's Dst, that it cancels its twin.
const anti = 1 << 31

func (p *process[S, E]) post(lp uint32, e *event[E]) {
	parcel := p.config.Outbox(lp, calendar.StampOf(&e.Key))
	*parcel = p.model.events.Append(*parcel, e)
}

func (p *process[S, E]) Unpack(parcel []byte) (err error) {
	e := &p.outgoing
	for len(parcel) > 0 {
		if parcel, err = p.model.events.Read(parcel, e); err != nil {
			return err
		}
		cancels := e.Dst&anti != 0
		if e.Dst &^= anti; int(e.Dst) >= len(p.entities) || uint64(e.At) >= calendar.Never {
			return fmt.Errorf("a parcel holds an event for time %d and entity %d of %d", e.At, e.Dst, len(p.entities))
		}
		if cancels {
			p.cancel(*e)
		} else {
			p.calendar.Insert(e)
		}
	}
	return nil
}
