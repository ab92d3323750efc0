package lp

// Auditing wraps the model's functions, and so costs other runs nothing.

import (
	"fmt"
	"hash/fnv"
	"sync"

	"github.com/tramsim/tram/internal/host"
	"github.com/tramsim/tram/internal/job"
	"github.com/tramsim/tram/internal/pack"
	"github.com/tramsim/tram/sim"
)

var turn sync.Mutex

var calls, _ = pack.For[job.Call]() // it holds nothing that cannot be packed

func (p *process[S, E]) audit() {
	handle, begin := p.handler, p.begin
	p.handler = func(c *sim.Context[E], state *S, e E) {
		k := p.frame.Event
		call := job.Call{Priority: k.Priority(), Depth: k.Depth(), Seq: k.Seq / host.SeqStep, Sender: k.Sender(), Event: fmt.Sprintf("%+v", e)}
		p.record(call, state, func() {
			if p.config.Audit == job.Rehearsed {
				*state = p.model.states.Clone(state, &p.scratch)
			}
			handle(c, state, e)
		}, func() {
			understudy := p.model.states.Clone(state, &p.scratch)
			handle(c, &understudy, p.model.payloads.Clone(&e, &p.scratch))
		})
	}
	if begin != nil && p.config.Audit >= job.Weighed {
		p.begin = func(c *sim.Context[E], state *S) {
			p.record(job.Call{Init: true}, state, func() { begin(c, state) }, func() { begin(c, new(S)) })
		}
	}
}

func (p *process[S, E]) record(call job.Call, state *S, perform, rehearsal func()) {
	if p.config.Audit == job.Logged {
		perform()
	} else {
		turn.Lock()
		defer turn.Unlock()
		if p.config.Audit == job.Rehearsed {
			p.rehearse(rehearsal)
		}
		p.weigh(&call, state, perform)
	}
	book := &p.frame.Book
	book.Records = host.AppendRecord(book.Records, p.frame.Moment(), book.Outputs+1, func(b []byte) []byte { return calls.Append(b, &call) })
}

// rehearse runs a call and drops all that it does through its Context.
func (p *process[S, E]) rehearse(call func()) {
	f, before, vitals := p.frame, *p.frame, *p.frame.Entity
	defer func() {
		f.Send, f.Veto, f.Book.Tentative, *f.Entity = before.Send, before.Veto, before.Book.Tentative, vitals
		f.Book.Drafts, f.Book.Records = f.Book.Drafts[:len(before.Book.Drafts)], f.Book.Records[:len(before.Book.Records)]
	}()
	f.Send, f.Veto, f.Book.Tentative = func(int, int64, uint8, E) { f.Entity.Seq += host.SeqStep }, func(host.Key) {}, true
	call()
}

func (p *process[S, E]) weigh(call *job.Call, state *S, perform func()) {
	f, send, records := p.frame, p.frame.Send, len(p.frame.Book.Records)
	defer func() { f.Send = send }()
	f.Send = func(to int, delay int64, priority uint8, e E) {
		p.scratch = p.model.payloads.AppendExact(p.scratch[:0], &e)
		for _, word := range [...]uint64{uint64(to), uint64(delay), uint64(priority), hashOf(p.scratch)} {
			call.Sent = pack.Stir(call.Sent, word)
		}
		send(to, delay, priority, e)
		if p.promises != nil && p.config.Places == nil {
			p.keepPromise(f.Entity.ID, p.placeOf(to), f.Event.At+delay, priority)
		}
	}
	if p.promises != nil && !call.Init {
		p.ask(p.promises.from[f.Entity.ID], f.Event.At) // the most that could have been promised by now
	}
	sums := f.Book.Weight()
	perform()
	p.scratch = p.model.states.AppendExact(p.scratch[:0], state)
	call.State = pack.Stir(hashOf(p.scratch), f.Entity.Stream.State())
	call.Recorded = f.Book.Weight() - sums + uint64(len(f.Book.Records)-records)
}

func hashOf(b []byte) uint64 {
	sum := fnv.New64a()
	sum.Write(b)
	return sum.Sum64()
}
