package node

// This is a worker's side of a pool.

import (
	"context"
	"errors"
	"fmt"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/channel"
	"github.com/tramsim/tram/internal/wire"
	"github.com/tramsim/tram/topologies"
)

var errMonitorGone = errors.New("the monitor has died, or has given this worker up")

// enlist is join for a pool's first workers. The monitor reports their failures, and
// its own death is no news to whoever started it.
func (m *member) enlist(ctx context.Context) error {
	conn, host, err := m.Secret.call(ctx, sshClientFirst(m.Hosts), m.Port, m.Node)
	if err != nil {
		return err
	}
	m.control, m.monitorHost = newControl(conn), host
	if err := m.labour(ctx); errors.As(err, new(silence)) {
		return fmt.Errorf("node %d: %w", m.Node, err)
	}
	return nil
}

// silence is the error of a worker whose monitor has stopped beating.
type silence struct{ error }

// labour runs the program until the monitor says that the run is over, and then
// returns nil, whatever the program is doing.
func (m *member) labour(ctx context.Context) error {
	ctx, end := context.WithCancelCause(ctx)
	context.AfterFunc(ctx, m.control.close)
	n, err := m.signOn(ctx, end)
	if err == nil {
		err = m.obey(ctx, n)
	}
	end(err)
	if err = context.Cause(ctx); errors.Is(err, errRunOver) {
		return nil
	}
	return err
}

// next returns the body of the monitor's next message, which must be of kind k.
func (m *member) next(k kind) ([]byte, error) {
	switch msg, err := m.control.receive(); {
	case err != nil:
		return nil, fmt.Errorf("%w (%w)", errMonitorGone, err)
	case msg.kind == k:
		return msg.body, nil
	case msg.kind == kindStop:
		return nil, errRunOver
	case msg.kind == kindFailed:
		return nil, badTicket{errors.New(string(msg.body))}
	default:
		return nil, fmt.Errorf("the monitor sent message %d where %d was due", msg.kind, k)
	}
}

func (m *member) signOn(ctx context.Context, end context.CancelCauseFunc) (*Node, error) {
	greeting, _ := msgpack.Marshal(hello{Build: build()}) // plain fields always can be
	_ = m.control.send(kindHello, greeting)               // the next receive fails too
	var t terms
	body, err := m.next(kindSetup)
	if err == nil {
		err = wire.Unmarshal(body, &t)
	}
	if err != nil {
		return nil, err
	}
	n := &Node{cores: float64(cores()), input: m.sharedInput, orders: make(chan []byte, ordersInFlight), report: func(msg []byte) error {
		if err := m.control.send(kindReport, msg); err != nil {
			return fmt.Errorf("%w (%w)", errMonitorGone, err)
		}
		return nil
	}}
	if !m.resident {
		conn, _, err := m.Secret.call(ctx, []string{m.monitorHost}, m.Port, t.Worker+pulseID)
		if err != nil {
			return nil, err
		}
		tie := newTether(newControl(conn), orphanTimeouts*t.Timeout)
		context.AfterFunc(ctx, tie.close)
		go func() { _, _ = tie.next(func() []byte { return nil }) }() // the control connection ends too
		go func() {
			if err := tie.outlast(ctx); err != nil {
				end(silence{err})
			}
		}()
		if n.input, err = m.next(kindInput); err != nil {
			return nil, err
		}
	}
	// To its program, a worker is a machine of one node.
	if n.machine, err = topologies.Parse("1"); err == nil {
		m.sw, err = channel.NewSwitch(channel.Config{Procs: cores()})
	}
	n.sw = m.sw
	return n, err
}

func (m *member) obey(ctx context.Context, n *Node) error {
	heard := make(chan error, 1)
	go func() {
		for {
			msg, err := m.next(kindReport)
			if err != nil {
				heard <- err
				return
			}
			select {
			case n.orders <- msg:
			case <-ctx.Done():
			}
		}
	}()
	m.running = startTask(func() error { return m.program(ctx, n) })
	select {
	case err := <-heard:
		return err
	case <-m.running.done:
	}
	failure := m.running.err
	if failure != nil && ctx.Err() == nil { // to be told to leave is no failure
		m.tellFailure(failure)
	}
	// Wait even so: a report fails when the run ends, and the monitor must hear of
	// any other failure before it hears of this process's exit.
	if err := <-heard; failure == nil || errors.Is(err, errRunOver) {
		return err
	}
	return failure
}
