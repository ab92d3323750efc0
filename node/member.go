package node

import (
	"context"
	"errors"
	"fmt"
	"net"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/channel"
	"github.com/tramsim/tram/internal/wire"
	"github.com/tramsim/tram/router"
	"github.com/tramsim/tram/topologies"
)

// A ticket is all that a node needs to join a run.
type ticket struct {
	Hosts   []string // the monitor's addresses
	Port    int      // of its gate
	Node    int
	Secret  secret
	Timeout time.Duration
	Open    bool // a neighbour will call from another computer
	Pooled  bool // it is a worker of a Pool
}

// A member is a node's side of a run, the same in a worker process and inside
// the monitor.
type member struct {
	ticket
	program Program

	// Inside the monitor, the input and the error need not cross a socket.
	resident    bool
	sharedInput []byte
	onFailure   func(error)

	monitorHost string // the one that led to it
	started     atomic.Pointer[router.Router]

	control  *control
	orders   chan message
	stopping chan struct{}
	router   *router.Router
	sw       *channel.Switch
	running  *task
}

// errCutOff marks the failure to wire a link.
var errCutOff = errors.New("cannot reach a neighbour")

// join takes part in a run until the monitor hangs up or ctx ends, even if the
// program is still running then. Its error is one that the monitor could not be
// told.
func (m *member) join(ctx context.Context) error {
	if m.Pooled {
		return m.enlist(ctx)
	}
	conn, host, err := m.Secret.call(ctx, sshClientFirst(m.Hosts), m.Port, m.Node)
	if err != nil {
		return err
	}
	m.control, m.monitorHost = newControl(conn), host
	m.stopping = make(chan struct{})
	m.orders = make(chan message, 4) // all that a run has, so that listen is never held up
	ctx, end := context.WithCancelCause(ctx)
	defer end(errRunOver)
	context.AfterFunc(ctx, m.control.close)

	silence := make(chan error, 1)
	if !m.resident {
		conn, _, err := m.Secret.call(ctx, []string{host}, m.Port, m.Node+pulseID)
		if err != nil {
			return err
		}
		t := newTether(newControl(conn), orphanTimeouts*m.Timeout)
		go func() { _, _ = t.next(m.deafTo) }() // the control connection ends too
		go func() {
			if err := t.outlast(ctx); err != nil {
				silence <- fmt.Errorf("node %d: %w", m.Node, err)
				end(err)
			}
		}()
	}

	listening := make(chan struct{})
	go func() {
		defer close(listening)
		end(m.listen(ctx))
	}()

	if err := m.work(ctx); err != nil && ctx.Err() == nil {
		m.tellFailure(err)
	}
	// Even after a failure, keep the links up until the monitor hangs up, so
	// that the neighbours have no errors of their own to add.
	<-listening
	m.control.close()
	select {
	case err = <-silence:
	default:
	}
	return err
}

// deafTo is the answer to a beat.
func (m *member) deafTo() (body []byte) {
	if r := m.started.Load(); r != nil {
		body, _ = msgpack.Marshal(r.Probe()) // numbers always can be
	}
	return body
}

// leave frees what a member inside the monitor holds after join. A worker
// process just exits.
func (m *member) leave() {
	if m.sw != nil {
		m.sw.Close()
	}
	if m.running != nil {
		m.running.finish()
	}
}

// listen passes the monitor's messages on, and so notices at once when it has gone.
func (m *member) listen(ctx context.Context) error {
	windUp := sync.OnceFunc(func() { close(m.stopping) })
	for {
		msg, err := m.control.receive()
		if err != nil {
			return fmt.Errorf("the monitor has ended the run: %w", err)
		}
		if msg.kind == kindWindUp {
			windUp()
			continue
		}
		select {
		case m.orders <- msg:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (m *member) expect(ctx context.Context, k kind) ([]byte, error) {
	var failed <-chan struct{}
	if m.sw != nil {
		failed = m.sw.Done()
	}
	select {
	case msg := <-m.orders:
		if msg.kind != k {
			return nil, fmt.Errorf("the monitor sent message %d where %d was due", msg.kind, k)
		}
		return msg.body, nil
	case <-failed:
		return nil, m.sw.Err()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (m *member) tellFailure(err error) {
	k := kindFailed
	var lost *router.LinkError
	if errors.Is(err, errCutOff) || m.router != nil && errors.As(m.router.Err(), &lost) {
		k = kindCutOff
	}
	if m.onFailure != nil {
		m.onFailure(err)
	}
	_ = m.control.send(k, []byte(err.Error())) // the monitor notices a broken connection by itself
}

// work goes through the steps of a run.
func (m *member) work(ctx context.Context) error {
	n, err := m.boot(ctx)
	if err != nil {
		return err
	}
	if err := m.control.send(kindReady, nil); err != nil {
		return err
	}
	if _, err := m.expect(ctx, kindStart); err != nil {
		return err
	}

	m.started.Store(m.router)
	m.running = startTask(func() error { return m.program(ctx, n) })
	select {
	case <-m.running.done:
		err = m.running.err
	case <-m.sw.Done():
		err = m.sw.Err()
	case <-ctx.Done():
		err = context.Cause(ctx)
	}
	if err != nil {
		return err
	}

	if err := m.control.send(kindDone, nil); err != nil {
		return err
	}
	if _, err := m.expect(ctx, kindStop); err != nil {
		return err
	}
	stats, err := msgpack.Marshal(m.router.Stats())
	if err != nil {
		return err
	}
	return m.control.send(kindStats, stats)
}

func (m *member) boot(ctx context.Context) (*Node, error) {
	// A node listens only at the address from which it reached the monitor. If
	// that is loopback, it cannot know which one another computer will use.
	ip := ipOf(m.control.conn.LocalAddr())
	host := ip.String()
	if m.Open && ip.IsLoopback() {
		host = ""
	}
	g, err := openGate(m.Secret, m.Node, host)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errCutOff, err)
	}
	defer g.close()
	greeting, err := msgpack.Marshal(hello{Build: build(), Gate: net.JoinHostPort(host, strconv.Itoa(g.port())), Pool: pool(), Cores: cores()})
	if err == nil {
		err = m.control.send(kindHello, greeting)
	}
	if err != nil {
		return nil, err
	}
	s, machine, err := m.receiveSetup(ctx)
	if err != nil {
		return nil, err
	}
	input, err := m.expect(ctx, kindInput)
	if err != nil {
		return nil, err
	}
	if m.sharedInput != nil {
		input = m.sharedInput
	}

	share, spin := s.Cores[m.Node], s.Spin[m.Node]
	procs := max(1, int(share))
	if !m.resident {
		runtime.GOMAXPROCS(procs)
	}

	conns := map[int]net.Conn{}
	if err = m.wireLinks(ctx, g, machine, s.Gates, conns); err == nil {
		m.router, err = router.New(router.Config{Machine: machine, Self: m.Node, Conns: conns, Spin: spin, OwnCore: share >= 1})
	}
	if err == nil {
		m.sw, err = channel.NewSwitch(channel.Config{Router: m.router, Procs: procs, Spin: spin})
	}
	if err != nil {
		for _, conn := range conns {
			_ = conn.Close()
		}
		return nil, err
	}
	return &Node{stopping: m.stopping, id: m.Node, cores: share, machine: machine, input: input, sw: m.sw, report: func(msg []byte) error {
		if err := m.control.send(kindReport, msg); err != nil {
			return fmt.Errorf("cannot report to the monitor: %w", err)
		}
		return nil
	}}, nil
}

func (m *member) receiveSetup(ctx context.Context) (setup, *topologies.Graph, error) {
	var s setup
	machine := new(topologies.Graph)
	body, err := m.expect(ctx, kindSetup)
	if err == nil {
		err = wire.Unmarshal(body, &s)
	}
	if err == nil {
		err = machine.UnmarshalBinary(s.Machine)
	}
	if err == nil && (len(s.Gates) != machine.Len() || m.Node >= min(machine.Len(), len(s.Cores), len(s.Spin))) {
		err = fmt.Errorf("node %d was given %d addresses for a machine of %d", m.Node, len(s.Gates), machine.Len())
	}
	return s, machine, err
}

// wireLinks fills conns: a node dials its lower neighbours and is dialled by
// the higher. Gates answer by themselves, so no dial waits for another.
func (m *member) wireLinks(ctx context.Context, g *gate, machine *topologies.Graph, gates []string, conns map[int]net.Conn) error {
	neighbours := machine.Neighbours(m.Node)
	for _, peer := range neighbours {
		if peer < m.Node {
			addr := gates[peer]
			if port, ok := strings.CutPrefix(addr, ":"); ok {
				addr = net.JoinHostPort(m.monitorHost, port)
			}
			conn, err := m.Secret.dial(ctx, addr, m.Node, peer)
			if err != nil {
				return fmt.Errorf("%w, node %s: %w", errCutOff, machine.Name(peer), err)
			}
			conns[peer] = conn
		}
	}
	for len(conns) < len(neighbours) {
		select {
		case in := <-g.guests:
			if conns[in.id] == nil && slices.Contains(neighbours, in.id) {
				conns[in.id] = in.conn
			} else {
				_ = in.conn.Close()
			}
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}
