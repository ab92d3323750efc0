package node

// The monitor beats on a connection of its own to each worker, where no report
// can hold an answer up, and a goroutine apart from the program's answers.
// Silence is counted in beats and never read off a clock: a watcher that was
// itself suspended counts none, and so blames nobody when it resumes.

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tramsim/tram/internal/wire"
	"github.com/tramsim/tram/topologies"
)

const (
	beatsPerTimeout = 10

	// These leave two beats for the silence to begin and for the run to end.
	silentBeats = 8
	cutBeats    = 7

	// A node that has missed no more than this is taken to be alive.
	aliveBeats = 2

	// A worker waits this many timeouts for a silent monitor.
	orphanTimeouts = 3

	// pulseID is added to a node's id on the connection for its beats.
	pulseID = 1 << 20
)

// A pulse is the monitor's end of a connection that carries beats.
type pulse struct {
	*control
	answers atomic.Uint64
	deafTo  atomic.Pointer[[]int] // the neighbours that the node has not heard lately
}

// next returns the next message that is not the answer to a beat.
func (p *pulse) next() (message, error) {
	for {
		msg, err := p.receive()
		if err != nil || msg.kind != kindBeat {
			return msg, err
		}
		var peers []int
		if len(msg.body) > 0 {
			if err := wire.Unmarshal(msg.body, &peers); err != nil {
				return msg, err
			}
		}
		p.deafTo.Store(&peers)
		p.answers.Add(1)
	}
}

// A vigil is one run's count of the beats that a pulse has missed.
type vigil struct {
	*pulse
	node   int
	seen   uint64
	missed int
}

// A watch holds the pulses of a run: those of its workers, and of their tasks.
type watch struct {
	mu     sync.Mutex
	vigils []*vigil
}

func (w *watch) add(node int, p *pulse) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.vigils = append(w.vigils, &vigil{pulse: p, node: node})
}

func (w *watch) list() []*vigil {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.vigils)
}

// tell ignores errors: a broken connection is noticed by its reader, or as silence.
func (w *watch) tell(k kind) {
	for _, v := range w.list() {
		_ = v.send(k, nil)
	}
}

// keepWatch ends the run when a node falls silent or a link is cut.
func (m *monitor) keepWatch() {
	interval := m.Timeout / beatsPerTimeout
	var unheard map[[2]int]int // beats, by listener and neighbour
	for sleep(m.ctx, interval) {
		vigils := m.watch.list()
		missed := make([]int, m.Machine.Len())
		for _, v := range vigils {
			if v.missed++; v.answers.Load() != v.seen {
				v.seen, v.missed = v.answers.Load(), 0
			}
			if missed[v.node] = max(missed[v.node], v.missed); v.missed >= silentBeats {
				m.end(m.lose(v.node, fmt.Errorf("it has gone silent%s: it is stopped or cut off (the timeout is %v)", m.where(v.node), m.Timeout)))
				return
			}
		}
		still := map[[2]int]int{}
		for _, v := range vigils {
			peers := v.deafTo.Load()
			if peers == nil {
				continue
			}
			for _, peer := range *peers {
				link, ok := m.Machine.Link(v.node, peer)
				if !ok || max(missed[v.node], missed[peer]) > aliveBeats {
					continue // the link is not to blame for a silent end
				}
				pair := [2]int{v.node, peer}
				if still[pair] = unheard[pair] + 1; still[pair] >= cutBeats+int(roundTrip(link)/interval.Seconds()) {
					m.end(m.lose(max(v.node, peer), fmt.Errorf("its link to node %s is cut: both are alive, but nothing gets through (the timeout is %v)",
						m.Machine.Name(min(v.node, peer)), m.Timeout)))
					return
				}
			}
		}
		unheard = still
		m.watch.tell(kindBeat)
	}
}

// roundTrip is the longest, in seconds, that emulation keeps a sound link quiet.
func roundTrip(l topologies.Link) float64 {
	const queuedBits = 8 * 256 << 10 // more than a sign of life can wait behind
	seconds := 2 * l.Delay.Seconds()
	if l.Rate > 0 {
		seconds += queuedBits / l.Rate
	}
	return seconds
}

// sleep reports whether d passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}

// whileAwake returns a context that ends with cause after d, not counting the
// time for which this process is suspended.
func whileAwake(ctx context.Context, d time.Duration, cause error) (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		const steps = 20
		for i := 0; i < steps && sleep(ctx, d/steps); {
			i++
		}
		cancel(cause)
	}()
	return ctx, func() { cancel(nil) }
}

// A tether is the far end of a pulse, held by a worker or a task.
type tether struct {
	*control
	patience atomic.Int64 // a duration
	heard    atomic.Bool
	paused   atomic.Bool // the monitor has said that it is being suspended
}

func newTether(c *control, patience time.Duration) *tether {
	t := &tether{control: c}
	t.patience.Store(int64(patience))
	return t
}

// next answers beats with what status returns, until another message comes.
func (t *tether) next(status func() []byte) (message, error) {
	for {
		msg, err := t.receive()
		if err != nil {
			return msg, err
		}
		t.heard.Store(true)
		switch msg.kind {
		case kindPause, kindResume:
			t.paused.Store(msg.kind == kindPause)
		case kindBeat:
			_ = t.send(kindBeat, status()) // the next receive fails too
		default:
			return msg, nil
		}
	}
}

// outlast returns an error once the monitor has been silent for too long, or
// nil when ctx ends.
func (t *tether) outlast(ctx context.Context) error {
	for silent := time.Duration(0); ; {
		patience := time.Duration(t.patience.Load())
		if silent >= patience {
			return fmt.Errorf("the monitor has been silent for %v", patience)
		}
		step := patience / beatsPerTimeout
		if !sleep(ctx, step) {
			return nil
		}
		if silent += step; t.heard.Swap(false) || t.paused.Load() {
			silent = 0
		}
	}
}
