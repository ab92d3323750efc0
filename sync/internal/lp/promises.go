package lp

// Dynamic lookahead: the model's own promises about the links that leave the LP.

import (
	"fmt"

	"github.com/tramsim/tram/internal/host"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/sync/internal/calendar"
)

type promises struct {
	toLP   map[uint32][]*border
	byEnds map[borderEnds]*border
}

type borderEnds struct {
	from uint32
	to   Place
}

// A border is a link to an entity of another LP.
type border struct {
	index     int // of the sender
	to        sim.ID
	lookahead int64
	promised  int64
	latest    [16]sim.Time
}

func (p *process[S, E]) findBorder() error {
	p.promises = &promises{map[uint32][]*border{}, map[borderEnds]*border{}}
	for i, id := range p.config.Members {
		links, err := p.model.bound.Links(int(id))
		if err != nil {
			return err
		}
		for _, l := range links {
			ends := borderEnds{id, p.config.Places[l.To]}
			if b := p.promises.byEnds[ends]; b != nil {
				b.lookahead = min(b.lookahead, int64(l.Lookahead))
			} else if ends.to.LP != p.config.Self {
				b = &border{index: i, to: l.To, lookahead: int64(l.Lookahead)}
				for priority := range b.latest {
					b.latest[priority] = -sim.Never
				}
				p.promises.byEnds[ends], p.promises.toLP[ends.to.LP] = b, append(p.promises.toLP[ends.to.LP], b)
			}
		}
	}
	return nil
}

func (p *process[S, E]) Promise(lp uint32, now int64) (earliest int64) {
	if p.fault != nil {
		return now // a state may be half changed
	}
	earliest = Stamp{At: now}.Plus(p.everywhere).At
	defer func() {
		if r := recover(); r != nil {
			p.frame.Event = &host.Key{At: now}
			fault := p.faultOf(r)
			fault.Cause, earliest = "in Promise, "+fault.Cause, now
			p.fail(fault)
		}
	}()
	for _, b := range p.promises.toLP[lp] {
		who := &p.entities[b.index]
		p.frame.Entity = &who.vitals
		at := p.model.Promise(&who.state, sim.Outlook{From: sim.ID(who.vitals.ID), To: b.to, Now: sim.Time(now), Latest: &b.latest})
		b.promised = max(b.promised, min(int64(at), calendar.Never), Stamp{At: now}.Plus(b.lookahead).At)
		earliest = min(earliest, b.promised)
	}
	return earliest
}

func (p *process[S, E]) keepPromise(lp uint32, e *event[E]) {
	b := p.promises.byEnds[borderEnds{uint32(e.Sender()), Place{lp, e.Dst}}]
	if b == nil || e.At >= p.frame.Event.At+p.everywhere && e.At < b.promised {
		return // it goes by the all-to-all lookahead, which Promise never exceeds
	}
	if e.At < b.promised {
		panic(misuse(fmt.Sprintf("it sent to entity %d for time %d, having promised nothing before %d", b.to, e.At, b.promised)))
	}
	if int(e.Priority()) < len(b.latest) {
		b.latest[e.Priority()] = max(b.latest[e.Priority()], sim.Time(e.At))
	}
}
