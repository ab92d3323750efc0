package node

// Under a launcher, rank 0 is the monitor. Every other task keeps a connection
// to it for the length of the job, and starts a worker process for each run. So
// a node can be killed whatever it is doing, and the next run starts clean.

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/wire"
)

const (
	// meetingTime allows for a slow launcher and a slow file system.
	meetingTime = time.Minute

	// idleBeat is how often the tasks hear from rank 0 between runs.
	idleBeat = time.Second

	// killWait is how long a task, which may be stopped, has to confirm a kill.
	killWait = 200 * time.Millisecond
)

// An errand is a worker that a task is to start or kill, or has seen end.
type errand struct {
	Serial  uint64
	Ticket  ticket
	Name    string
	Failure string
}

// A crew is the tasks of a job, as rank 0 sees them.
type crew struct {
	reach reach
	hands []*hand // by rank; nil for 0
}

// A hand is one task.
type hand struct {
	*pulse
	serial atomic.Uint64
	gone   chan struct{}
	err    error // why; valid once gone is closed

	mu      sync.Mutex
	pending map[uint64]chan string // where each worker's end is awaited
}

// thisCrew meets the other tasks. Their connections end with this process, and
// that is how they know to exit.
var thisCrew = sync.OnceValues(func() (*crew, error) { return thisJob().convene() })

func (j job) convene() (_ *crew, err error) {
	path, err := j.rendezvous()
	if err != nil {
		return nil, err
	}
	c := &crew{hands: make([]*hand, j.size)}
	if c.reach, err = findReach(!j.oneHost, os.Getenv(addressVariable)); err != nil {
		return nil, err
	}
	key := newSecret()
	g, err := openGate(key, monitorID, c.reach.listen)
	if err != nil {
		// An invitation to nowhere sends the others home.
		if (invitation{}).publish(path) == nil {
			time.Sleep(idleBeat)
			_ = os.Remove(path)
		}
		return nil, fmt.Errorf("rank 0 cannot listen: %w", err)
	}
	defer g.close()
	if err := (invitation{Hosts: c.reach.hosts, Port: g.port(), Secret: key}).publish(path); err != nil {
		return nil, fmt.Errorf("cannot use the rendezvous folder: %w", err)
	}
	defer func() { _ = os.Remove(path) }()

	ctx, cancel := whileAwake(context.Background(), meetingTime, nil)
	defer cancel()
	for missing := j.size - 1; missing > 0; {
		select {
		case in := <-g.guests:
			if in.id < 1 || in.id >= j.size || c.hands[in.id] != nil {
				_ = in.conn.Close()
				continue
			}
			h := &hand{pulse: &pulse{control: newControl(in.conn)}, gone: make(chan struct{}), pending: map[uint64]chan string{}}
			c.hands[in.id] = h
			missing--
			go h.attend()
			go h.beat()
		case <-ctx.Done():
			rank := 1 + slices.Index(c.hands[1:], nil)
			return nil, &Error{Node: rank, Name: strconv.Itoa(rank), Err: lost{fmt.Errorf(
				"its task did not call rank 0 within %v; every host must see the rendezvous folder %s and reach one of %v", meetingTime, filepath.Dir(path), c.reach.hosts)}}
		}
	}
	return c, nil
}

func (h *hand) beat() {
	for h.send(kindBeat, nil) == nil {
		time.Sleep(idleBeat)
	}
}

func (h *hand) attend() {
	defer close(h.gone)
	defer h.close()
	for {
		var e errand
		msg, err := h.next()
		if err == nil {
			err = wire.Unmarshal(msg.body, &e)
		}
		if err != nil {
			h.err = fmt.Errorf("its task has ended or is cut off (%w)", err)
			return
		}
		h.mu.Lock()
		if ended, ok := h.pending[e.Serial]; ok {
			delete(h.pending, e.Serial)
			ended <- e.Failure
		}
		h.mu.Unlock()
	}
}

// sendErrand leaves a broken connection for its reader to notice.
func (c *control) sendErrand(k kind, e errand) {
	body, _ := msgpack.Marshal(e) // plain fields always can be
	_ = c.send(k, body)
}

// A hired is a node in a worker process that another task has started.
type hired struct {
	hand   *hand
	serial uint64
	ended  chan string // has room for the one report
	killed chan struct{}
}

func (h *hand) launch(t ticket, name string) instance {
	w := &hired{hand: h, serial: h.serial.Add(1), ended: make(chan string, 1), killed: make(chan struct{})}
	h.mu.Lock()
	h.pending[w.serial] = w.ended
	h.mu.Unlock()
	h.sendErrand(kindLaunch, errand{Serial: w.serial, Ticket: t, Name: name})
	return w
}

func (w *hired) wait() error {
	select {
	case failure := <-w.ended:
		if failure != "" {
			return errors.New(failure)
		}
		return nil
	case <-w.hand.gone:
		return w.hand.err
	case <-w.killed:
		return errRunOver
	}
}

func (w *hired) kill() {
	w.hand.sendErrand(kindKill, errand{Serial: w.serial})
	time.AfterFunc(killWait, func() { close(w.killed) })
}

func (*hired) failure(text string) error { return errors.New(text) }
