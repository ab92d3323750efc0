package lp

import (
	"hash/maphash"

	"github.com/tramsim/tram/internal/host"
	"github.com/tramsim/tram/internal/job"
	"github.com/tramsim/tram/internal/tally"
	"github.com/tramsim/tram/sync/internal/calendar"
)

// history is what an LP keeps in order to undo events. Deeds are logged in the
// order in which they ran and chained by entity, so that one entity can roll
// back while the rest stay as they are.
type history[E any] struct {
	deeds  queue[deed[E]]
	sends  queue[sent[E]]
	drafts queue[tally.Draft]
	bytes  queue[byte] // for each deed, the entity as it was and then the output

	traces []trace // by entity

	// doomed counts the cancelled events that are still in the calendar. They
	// are dropped when their turn comes, which saves searching for them.
	doomed   map[identity]int
	seed     maphash.Seed
	cascades []event[E] // cancelled, but not yet looked into
}

// A deed is an event that has run and may yet be undone.
type deed[E any] struct {
	event                event[E]
	previous             int64 // the same entity's deed before this one
	sends, drafts, bytes span
	output               int64 // where in bytes the output starts
	fault                *job.Fault
	undone               bool
}

type span struct{ from, to int64 }

type sent[E any] struct {
	event event[E]
	lp    uint32
}

type trace struct {
	latest int64 // the entity's last deed that stands; any that has left the log counts as none
	doomed int
}

// identity tells a cancelled event from one that was sent again in its place,
// with the same key. If the payloads are equal too, either can go.
type identity struct {
	key     host.Key
	payload uint64
}

func (p *process[S, E]) history() *history[E] {
	if p.past == nil {
		p.past = &history[E]{traces: make([]trace, len(p.entities)), doomed: map[identity]int{}, seed: maphash.MakeSeed()}
		p.past.deeds.base, p.past.deeds.head = 1, 1 // so that a zero trace has no deed
	}
	return p.past
}

func (h *history[E]) idle() bool { return h.deeds.len() == 0 && len(h.doomed) == 0 }

// concerns reports whether an entity has any deed or cancelled event.
func (h *history[E]) concerns(entity uint32) bool {
	t := &h.traces[entity]
	return t.latest >= h.deeds.head || t.doomed > 0
}

// earliest is the time of the earliest deed that stands.
func (h *history[E]) earliest() int64 {
	at := int64(calendar.Never)
	deeds := h.deeds.slice(span{h.deeds.head, h.deeds.end()})
	for i := range deeds {
		if !deeds[i].undone {
			at = min(at, deeds[i].event.At)
		}
	}
	return at
}

func (p *process[S, E]) History() (events, bytes int) {
	if p.past == nil {
		return 0, 0
	}
	return p.past.deeds.len(), p.past.bytes.len()
}

// Commit is fossil collection. It stops at the first deed that must stay, as
// the log is nearly in time order and what waits behind it goes soon after.
func (p *process[S, E]) Commit(before Stamp) {
	h, book := p.past, &p.frame.Book
	if h == nil {
		return
	}
	for ; h.deeds.len() > 0; h.deeds.head++ {
		d := h.deeds.at(h.deeds.head)
		if !d.undone {
			if !calendar.StampOf(&d.event.Key).Before(before) {
				break
			}
			p.last = max(p.last, d.event.At)
			p.counts.Committed++
			if d.fault != nil {
				p.fail(d.fault)
			}
			book.Post(h.drafts.slice(d.drafts))
			book.Records = append(book.Records, h.bytes.slice(span{d.output, d.bytes.to})...)
		}
		h.sends.head, h.drafts.head, h.bytes.head = d.sends.to, d.drafts.to, d.bytes.to
	}
	h.deeds.tidy()
	h.sends.tidy()
	h.drafts.tidy()
	h.bytes.tidy()
}

// A queue is a log whose items keep their positions as its head moves on.
type queue[T any] struct {
	items []T
	base  int64 // the position of items[0]
	head  int64 // the first position still wanted
}

func (q *queue[T]) end() int64       { return q.base + int64(len(q.items)) }
func (q *queue[T]) len() int         { return int(q.end() - q.head) }
func (q *queue[T]) at(i int64) *T    { return &q.items[i-q.base] }
func (q *queue[T]) slice(s span) []T { return q.items[s.from-q.base : s.to-q.base] }
func (q *queue[T]) push(item T)      { q.items = append(q.items, item) }

// tidy reclaims the space before the head, once that costs less than was gained.
func (q *queue[T]) tidy() {
	if dead := int(q.head - q.base); dead > q.len() {
		q.items, q.base = q.items[:copy(q.items, q.items[dead:])], q.head
	}
}
