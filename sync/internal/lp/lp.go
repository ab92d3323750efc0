// Package lp is the logical process that every kernel drives: a group of
// entities, their calendar, and the history that lets them roll back. It knows
// nothing of when an event is safe; a kernel tells it.
package lp

import (
	"errors"

	"github.com/tramsim/tram/internal/host"
	"github.com/tramsim/tram/internal/job"
	"github.com/tramsim/tram/internal/labour"
	"github.com/tramsim/tram/internal/pack"
	"github.com/tramsim/tram/internal/tally"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/sync/internal/calendar"
)

// Stamp is a point in simulated time.
type Stamp = calendar.Stamp

type event[E any] = calendar.Event[E]

// LP is a logical process, whatever its model's types.
type LP interface {
	// Init runs the model's Init for each entity.
	Init()
	// Next is the stamp of the earliest pending event.
	Next() Stamp
	// Run runs events before a horizon for good. It may stop early once it has
	// run budget of them, and then reports that there may be more.
	Run(horizon Stamp, budget int) (ran int, more bool)
	// Unpack takes in the events of another LP's parcel.
	Unpack(parcel []byte) error

	// Promise asks the model for the earliest time at which this LP can send to
	// another, given that it runs no event before now.
	Promise(lp uint32, now int64) int64

	// Speculate is Run for events that may have to be undone.
	Speculate(horizon Stamp, budget int) (ran int, more bool)
	// Commit gives up the history of events before a stamp.
	Commit(before Stamp)
	// OnRollback has a function told the time to which each rollback goes back.
	OnRollback(func(at int64))
	// History is the number of events, and of bytes, held for rollback.
	History() (events, bytes int)

	// Fault is the earliest committed fault, or nil. Run passes over all that
	// comes after it, so a run that goes on until Fault's stamp finds the
	// earliest fault of all, whatever the kernel.
	Fault() *job.Fault
	// Output returns the records committed since the last call, valid until an
	// event runs, and a time that no later record of this LP's pending or
	// uncommitted events is before.
	Output() (records []byte, from int64)
	// OutputSize is the number of bytes that Output would return.
	OutputSize() int

	// Last is the time of the latest committed event, or -1.
	Last() int64
	// Irrevocable is like Last, but also counts the cancelled timers that have been
	// passed over for good. They are no events, yet all before them in their entities is final.
	Irrevocable() int64
	// Retreat undoes all that was speculated from a time on, and withholds nothing.
	// The time must be after Irrevocable.
	Retreat(to int64)
	// Export gives each entity's record for a snapshot, valid during the call. The
	// LP must have no uncommitted history.
	Export(visit func(id uint32, record []byte))
	// Import takes the place of Init, and gives each entity its record.
	Import(records func(id uint32) []byte) error
	// Sums is the counters and histograms so far. They stay the LP's own.
	Sums() tally.Sums

	// OpenCensus starts to count committed events and their sends, given the
	// entities of every LP. CloseCensus ends that, and must come before Sweep.
	OpenCensus(members [][]uint32)
	CloseCensus() job.Census

	// Sweep ends the run. It shows the model the pending events, and returns
	// whether there were any.
	Sweep() (pending bool)
	// Finish runs the model's Finish for each entity and returns the LP's share of
	// the digest.
	Finish(end int64) (digest uint64)
}

// Place is where an entity lives.
type Place struct{ LP, Index uint32 }

// Config describes one LP.
type Config struct {
	Self    uint32
	Seed    uint64
	Labour  int64 // steps of synthetic work in each event
	Audit   job.Audit
	Tuning  job.Tuning
	Work    *job.Work // where to count what becomes of events
	Places  []Place   // of every entity; nil if this is the only LP
	Members []uint32  // this LP's entities, in order, if there are Places

	// Outbox is told of each event for another LP, and returns the parcel to
	// append it to.
	Outbox func(lp uint32, at Stamp) *[]byte
}

type process[S, E any] struct {
	context  sim.Context[E]
	frame    *host.Frame[E] // the inside of context
	calendar calendar.Calendar[E]
	entities []entity[S]
	links    linkTable
	config   Config
	model    *typedModel[S, E]

	everywhere int64
	population uint
	flat       bool       // an event's payload is copied by assignment
	masks      pack.Masks // of a flat payload
	vetoes     bool       // some timer has been cancelled
	careful    bool       // each event must pass admit
	quickDelay int64      // a send with a shorter delay must take the slow way

	begin, end          func(*sim.Context[E], *S)
	handler, unfinished func(*sim.Context[E], *S, E)
	batch               []event[E]
	done                int  // events of the batch that have begun
	large               bool // its entities do not fit in the cache
	last                int64
	counts              *job.Work
	fault               *job.Fault
	past                *history[E]
	scratch             []byte
	toil                uint64 // the result of the synthetic work
	promises            *promises
	arrivals            arrivals[E]

	// outgoing is the event being sent or unpacked, which as a local variable would escape.
	outgoing event[E]
	again    event[E] // likewise, the event being coasted through

	census *census[S, E] // nil unless one is open

	lastVetoed int64 // the time of the latest veto or cancelled timer taken in for good, or -1
}

func (m *typedModel[S, E]) newLP(c Config) (LP, error) {
	size := m.Entities
	if c.Places != nil {
		size = len(c.Members)
	}
	p := &process[S, E]{
		entities: make([]entity[S], size), links: linkTable{known: map[string]uint32{}}, config: c, model: m, counts: c.Work, handler: m.Handle,
		begin: m.Init, unfinished: m.Unfinished, end: m.Finish,
		everywhere: m.bound.Everywhere, population: uint(m.Entities), flat: m.payloads.Flat(), last: -1, lastVetoed: -1,
	}
	p.large = size*8*pack.Words(new(entity[S])) > cacheBytes
	if p.flat {
		p.masks = m.payloads.Masks()
	}
	p.frame = (*host.Sealed[E])(&p.context).Open()
	p.frame.Book = tally.Book{Sums: m.bound.Ledger.NewSums(), Declared: m.bound.Ledger.Handles()}
	p.frame.Send, p.frame.Veto = p.sender(), p.veto
	if c.Labour > 0 {
		p.handler = func(ctx *sim.Context[E], state *S, e E) {
			p.toil = labour.Do(c.Labour, p.toil)
			m.Handle(ctx, state, e)
		}
	}
	if c.Audit != job.NoAudit {
		p.audit()
	}
	p.review()

	lookahead := p.everywhere
	for i := range p.entities {
		id := i
		if c.Places != nil {
			id = int(c.Members[i])
		}
		links, err := m.bound.Links(id)
		if err != nil {
			return nil, err
		}
		for _, l := range links {
			if int(l.To) != id {
				lookahead = min(lookahead, int64(l.Lookahead))
			}
		}
		table, ok := p.links.add(id, links)
		if !ok {
			return nil, errors.New("the model has too many links for one LP; use more LPs, or AllToAll")
		}
		seed := pack.Scramble(pack.Scramble(c.Seed) + pack.Scramble(uint64(id)+1)*3)
		p.entities[i].vitals = host.Vitals{Stream: host.NewStream(seed), Digest: uint64(id) + 1, ID: uint32(id), Links: table}
	}
	if lookahead == calendar.Never {
		lookahead = max(m.bound.Unit, 1024) // entities that never meet can share a bucket of any width
	}
	// Only an LP that never rolls back can keep track of promises.
	if audited := c.Audit >= job.Weighed && c.Places == nil && m.Promise != nil; audited || c.Tuning.DynamicLookahead && c.Places != nil {
		if err := p.watchLinks(audited); err != nil {
			return nil, err
		}
	}
	p.calendar = calendar.New[E](size, lookahead)
	return p, nil
}

// review sets the flags that take events and sends off their quick paths.
func (p *process[S, E]) review() {
	plain := p.flat && !p.frame.Book.Tentative
	p.careful = !plain || p.vetoes || p.fault != nil || p.past != nil && !p.past.idle()
	if p.quickDelay = 1; !plain {
		p.quickDelay = calendar.Never
	}
}

func (p *process[S, E]) Next() Stamp       { return p.calendar.Next() }
func (p *process[S, E]) Sums() tally.Sums  { return p.frame.Book.Sums }
func (p *process[S, E]) Fault() *job.Fault { return p.fault }
func (p *process[S, E]) OutputSize() int   { return len(p.frame.Book.Records) }

func (p *process[S, E]) Output() (records []byte, from int64) {
	records, p.frame.Book.Records = p.frame.Book.Records, p.frame.Book.Records[:0]
	from = p.Next().At
	if p.past != nil {
		from = min(from, p.past.earliest())
	}
	if p.fault != nil {
		from = min(from, p.fault.Key.At)
	}
	return records, from
}
