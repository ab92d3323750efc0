package lp

import (
	"hash/fnv"

	"github.com/tramsim/tram/internal/host"
	"github.com/tramsim/tram/internal/pack"
)

func (p *process[S, E]) Run(horizon Stamp, budget int) (ran int, more bool) {
	p.review()
	defer func() {
		if r := recover(); r != nil {
			p.fail(p.faultOf(r))
			p.calendar.Return(p.position() + 1)
			more = true
		}
	}()
	for ran < budget {
		if p.batch = p.calendar.Due(horizon); len(p.batch) == 0 {
			break
		}
		ran += p.runBatch()
	}
	p.calendar.Return(len(p.batch))
	return ran, ran >= budget
}

// runBatch is the hot loop.
func (p *process[S, E]) runBatch() int {
	batch, f, handle := p.batch, p.frame, p.model.Handle
	i, ran := 0, int64(0)
	for i < len(batch) {
		e := &batch[i]
		i++
		if !p.careful || p.admit(e) {
			// This is handle, written out: the call would cost a twentieth of an event.
			who := &p.entities[e.Dst]
			h := stirKey(who.vitals.Digest, &e.Key)
			for w := range pack.Words(&e.Payload) {
				h = pack.Stir(h, pack.Word(&e.Payload, w)&p.masks[w])
			}
			who.vitals.Digest = h
			p.last = max(p.last, e.At)
			ran++
			f.Event, f.Entity = &e.Key, &who.vitals
			handle(&p.context, &who.state, e.Payload)
		}
		if p.calendar.Disturbed() {
			batch = p.calendar.Amend(i)
			p.batch = batch
		}
	}
	p.counts.Committed += ran
	return i
}

// admit deals with all that is out of the ordinary about an event, and reports
// whether the hot loop should still run it.
func (p *process[S, E]) admit(e *event[E]) bool {
	if p.fault != nil && p.fault.Moment.Compare(&host.Moment{Phase: host.Handle, Key: e.Key}) < 0 {
		return false
	}
	if p.past != nil {
		if p.past.concerns(e.Dst) && !p.reconcile(e) {
			return false
		}
		if p.frame.Book.Tentative {
			p.speculate(e)
			return false
		}
	}
	if !p.flat {
		p.last = max(p.last, e.At)
		p.counts.Committed++
		p.handle(e)
	}
	return p.flat
}

// handle adds an event to its entity's digest and runs it.
func (p *process[S, E]) handle(e *event[E]) {
	who := &p.entities[e.Dst]
	h := stirKey(who.vitals.Digest, &e.Key)
	if p.flat {
		for w := range pack.Words(&e.Payload) {
			h = pack.Stir(h, pack.Word(&e.Payload, w)&p.masks[w])
		}
	} else {
		p.scratch = p.model.payloads.AppendExact(p.scratch[:0], &e.Payload)
		sum := fnv.New64a()
		sum.Write(p.scratch)
		h = pack.Stir(h, sum.Sum64())
	}
	who.vitals.Digest = h
	p.frame.Event, p.frame.Entity = &e.Key, &who.vitals
	p.model.Handle(&p.context, &who.state, e.Payload)
}

func stirKey(h uint64, k *host.Key) uint64 {
	return pack.Stir(pack.Stir(h, uint64(k.At)), k.Rank) + uint64(k.Seq)
}

// position is the place in the batch of the event that the frame is on.
func (p *process[S, E]) position() int {
	for i := range p.batch {
		if &p.batch[i].Key == p.frame.Event {
			return i
		}
	}
	return len(p.batch)
}
