package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/tramsim/tram/internal/wire"
	"github.com/tramsim/tram/router"
)

// rootCauseWait is how long a lost connection waits to be explained by the
// death of a process, or by a program's error, before it is itself the cause.
const rootCauseWait = time.Second

// joinTimeout bounds the wait for all nodes to call the monitor.
var joinTimeout = func(nodes int) time.Duration {
	return 15*time.Second + time.Duration(nodes)*100*time.Millisecond
}

// A monitor leads the nodes through a run, one phase at a time. Any goroutine
// ends the run by cancelling its context, and the first cause stands.
type monitor struct {
	Config
	ctx     context.Context
	end     context.CancelCauseFunc
	reports *reporter

	crew      *crew // nil unless a launcher's tasks start the nodes
	pooled    bool  // it only launches the first workers of a Pool
	reach     reach
	key       secret
	gate      *gate
	instances []instance
	controls  []*control // nil until the node has called
	pulses    []*control // the same for beats, which only workers need
	watch     watch

	answers  chan answer
	exits    chan exit  // has room for every node
	symptoms chan error // has room for the first
	running  sync.WaitGroup
}

// An answer is the message with which a node completes a phase.
type answer struct {
	node int
	message
}

type exit struct {
	node int
	err  error
}

func runMachine(ctx context.Context, end context.CancelCauseFunc, c Config, reports *reporter) (Stats, error) {
	n := c.Machine.Len()
	m := &monitor{
		Config:   c,
		ctx:      ctx,
		end:      end,
		reports:  reports,
		controls: make([]*control, n),
		answers:  make(chan answer),
		exits:    make(chan exit, n),
		symptoms: make(chan error, 1),
	}
	defer m.demolish()
	if c.Processes {
		if Tasks() > 1 {
			var err error
			if m.crew, err = thisCrew(); err != nil {
				return Stats{}, err
			}
		} else if m.scattered() {
			defer announceSuspension(&m.watch)()
		}
		m.pulses = make([]*control, n)
		m.running.Go(m.keepWatch)
	}
	stats, err := m.lead()
	if err != nil {
		end(err)
		return Stats{}, context.Cause(ctx)
	}
	return stats, nil
}

func (m *monitor) lead() (stats Stats, err error) {
	began := time.Now()
	if err := m.boot(); err != nil {
		if blamed, ok := errors.AsType[*Error](err); ok && errors.Is(err, ErrLost) && !killed(err) {
			err = m.blame(blamed.Node, notStarted{blamed.Err})
		}
		return stats, err
	}
	stats.Boot = time.Since(began)

	m.broadcast(message{kind: kindStart})
	m.running.Go(m.passOnStop)
	if _, err := m.gather(m.ctx, kindDone); err != nil {
		return stats, err
	}

	m.broadcast(message{kind: kindStop})
	bodies, err := m.gather(m.ctx, kindStats)
	if err != nil {
		return stats, err
	}
	for id, body := range bodies {
		var s router.Stats
		if err := wire.Unmarshal(body, &s); err != nil {
			return stats, m.blame(id, err)
		}
		stats.Forwarded += s.Forwarded
		stats.Links = append(stats.Links, s.Links...)
	}
	return stats, m.dismiss()
}

func (m *monitor) passOnStop() {
	select {
	case <-m.Stop:
		for _, c := range m.controls {
			m.running.Go(func() { _ = c.send(kindWindUp, nil) }) // attend notices a broken connection
		}
	case <-m.ctx.Done():
	}
}

// broadcast writes to each node on a goroutine of its own, so that one that has
// stopped reading cannot keep the monitor from watching the rest.
func (m *monitor) broadcast(msgs ...message) {
	for id, c := range m.controls {
		m.running.Go(func() {
			for _, msg := range msgs {
				if err := c.send(msg.kind, msg.body); err != nil {
					m.lost(id, err)
					return
				}
			}
		})
	}
}

// gather waits for a message of kind k from every node, and returns the bodies.
// It is where the monitor watches the machine.
func (m *monitor) gather(deadline context.Context, k kind) ([][]byte, error) {
	bodies := make([][]byte, len(m.controls))
	answered := make([]bool, len(m.controls))
	var (
		symptom     error
		symptoms    = m.symptoms
		unexplained <-chan time.Time
	)
	for missing := len(bodies); missing > 0 || symptom != nil || slices.Contains(m.pulses, nil); {
		select {
		case g := <-m.gate.guests:
			m.welcome(g)
		case a := <-m.answers:
			if a.kind != k || answered[a.node] {
				return nil, m.blame(a.node, fmt.Errorf("it sent message %d out of turn", a.kind))
			}
			bodies[a.node], answered[a.node] = a.body, true
			missing--
		case e := <-m.exits:
			return nil, m.lose(e.node, m.explain(e))
		case symptom = <-symptoms:
			symptoms, unexplained = nil, time.After(rootCauseWait)
		case <-unexplained:
			return nil, symptom
		case <-deadline.Done(): // it ends with the run too, whose cause then stands
			late := max(slices.Index(answered, false), 0)
			if missing == 0 {
				late = max(slices.Index(m.pulses, nil), 0)
			}
			return nil, m.lose(late, fmt.Errorf("%w%s; %s", context.Cause(deadline), m.where(late), serveHint))
		}
	}
	return bodies, context.Cause(m.ctx)
}

// explain describes a node's untimely end.
func (m *monitor) explain(e exit) error {
	err := e.err
	if err == nil {
		err = errors.New("it exited before the run was over")
	}
	if _, own := m.instances[e.node].(process); own && m.controls[e.node] == nil && !killed(err) {
		return fmt.Errorf("%w without calling the monitor; %s", err, serveHint)
	}
	return err
}

// attend reads one node's messages. It handles the reports itself, so that a
// slow OnReport holds up the reporters and not the watch on the machine.
func (m *monitor) attend(id int, c *control, inst instance) {
	for m.ctx.Err() == nil {
		msg, err := c.receive()
		if err != nil {
			m.lost(id, err)
			return
		}
		switch msg.kind {
		case kindReport:
			_ = m.reports.deliver(id, msg.body) // an error has ended the run
		case kindFailed:
			m.end(m.blame(id, inst.failure(string(msg.body))))
		case kindCutOff:
			m.suspect(m.lose(id, inst.failure(string(msg.body))))
		default:
			select {
			case m.answers <- answer{node: id, message: msg}:
			case <-m.ctx.Done():
			}
		}
	}
}

func (m *monitor) lost(id int, err error) {
	m.suspect(m.lose(id, fmt.Errorf("its connection to the monitor failed%s: %w", m.where(id), err)))
}

// suspect records a failure that is probably the effect of another.
func (m *monitor) suspect(err error) {
	select {
	case m.symptoms <- err:
	default:
	}
}

func (m *monitor) blame(id int, err error) error { return blame(m.Machine, id, err) }

// lose blames a node for something that is not its program's doing.
func (m *monitor) lose(id int, err error) error { return m.blame(id, lost{err}) }

func (m *monitor) hangUp() {
	for _, c := range slices.Concat(m.controls, m.pulses) {
		if c != nil {
			c.close()
		}
	}
}

// dismiss lets the nodes of a good run exit by themselves. Their status still
// matters: it is how the race detector speaks.
func (m *monitor) dismiss() error {
	m.hangUp()
	patience := time.After(abandonAfter)
	for range m.instances {
		select {
		case e := <-m.exits:
			if e.err != nil && !killed(e.err) { // a kill now costs nothing
				return m.blame(e.node, e.err)
			}
		case <-patience:
			return nil // the results are in, and demolish deals with the rest
		}
	}
	return nil
}

// demolish ends and reaps whatever is left.
func (m *monitor) demolish() {
	m.end(errRunOver)
	for _, inst := range m.instances {
		inst.kill()
	}
	if m.gate != nil {
		m.gate.close()
	}
	m.hangUp()
	m.running.Wait()
}
