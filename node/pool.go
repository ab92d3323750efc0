package node

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"
)

// A Pool is a set of workers that come and go. Each talks only to the monitor, by
// [Node.Receive] and [Node.Report], and the loss of one is news, not the end.
type Pool struct {
	m      *monitor // launches the first workers, and holds the gate and the watch
	news   chan News
	ticket string // the file, once there is one
	resume func()

	mu       sync.Mutex
	recruits map[int]*recruit // those not yet gone
	next     int              // the id of the next to join
	closing  bool
}

// News is something that a worker of a pool did.
type News struct {
	Kind   NewsKind
	Worker int // a first worker's is its node's; no number is used twice
	Name   string
	Body   []byte // of a report
	Err    error  // an *Error that says why it left; unless its program failed, it matches ErrLost
}

// NewsKind tells what happened. For each worker the kinds come in this order.
type NewsKind uint8

// The kinds of news.
const (
	Arrived  NewsKind = iota // its program is starting
	Reported                 // any number of times
	Left                     // once for each first worker or joiner, whether or not it had arrived
)

// OpenPool starts a worker for each node of c.Machine, as [Run] would, and does not
// wait for them. The machine's links, c.Stop and c.OnReport are not used. The pool
// listens beyond loopback only if it has an Address, or a node on another host.
func OpenPool(c Config) (*Pool, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	c.Cluster, c.Processes = c.complete(), c.HasWorkers()
	n := c.Machine.Len()
	ctx, end := context.WithCancelCause(context.Background())
	m := &monitor{Config: c, ctx: ctx, end: end, pooled: true, exits: make(chan exit, n)}
	p := &Pool{m: m, news: make(chan News), recruits: map[int]*recruit{}, next: n}
	var err error
	if c.Processes && Tasks() > 1 {
		m.crew, err = thisCrew()
	}
	if err == nil {
		err = m.launchAll()
	}
	if err != nil {
		m.demolish()
		return nil, err
	}
	if m.crew == nil && m.scattered() {
		p.resume = announceSuspension(&m.watch)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for id, inst := range m.instances {
		r := p.newRecruit(id, c.Machine.Name(id), inst)
		p.recruits[id] = r
		m.running.Go(func() { p.serve(r) })
	}
	m.instances = nil // each recruit ends its own
	m.running.Go(p.attend)
	return p, nil
}

// News must be read for the pool to go on.
func (p *Pool) News() <-chan News { return p.news }

// Send gives a worker that has arrived a message, which it keeps. It waits only if
// several are still on their way. One for a worker that has left is dropped.
func (p *Pool) Send(worker int, msg []byte) {
	if r := p.recruit(worker); r != nil {
		select {
		case r.orders <- message{kindReport, msg}:
		case <-r.ctx.Done():
		}
	}
}

// Close tells the workers that the run is over, ends those that it started, and
// takes the ticket back.
func (p *Pool) Close() {
	p.withdraw()
	p.mu.Lock()
	p.closing = true
	var all []*recruit
	for _, r := range p.recruits {
		all = append(all, r)
	}
	p.mu.Unlock()
	for _, r := range all {
		close(r.dismissed)
	}
	patience := time.After(farewellWait)
	for _, r := range all {
		for gone := false; !gone; {
			select {
			case <-p.news:
			case <-r.gone:
				gone = true
			case <-patience:
				p.m.end(errRunOver)
			}
		}
	}
	if p.resume != nil {
		p.resume()
	}
	p.m.demolish()
}

func (p *Pool) recruit(id int) *recruit {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.recruits[id]
}

func (p *Pool) tell(n News) {
	select {
	case p.news <- n:
	case <-p.m.ctx.Done():
	}
}

// attend passes connections and exits to their recruits, and keeps the watch.
func (p *Pool) attend() {
	beat := time.NewTicker(p.m.Timeout / beatsPerTimeout)
	defer beat.Stop()
	for {
		select {
		case g := <-p.m.gate.guests:
			p.welcome(g)
		case e := <-p.m.exits:
			if r := p.recruit(e.node); r != nil {
				r.exited <- e.err
			}
		case <-beat.C:
			p.keepWatch()
		case <-p.m.ctx.Done():
			return
		}
	}
}

func (p *Pool) welcome(g guest) {
	var slot chan net.Conn
	if g.id == joinerID {
		p.m.running.Go(func() { p.interview(g.conn) })
		return
	}
	if r := p.recruit(g.id % pulseID); r != nil && g.id < pulseID {
		slot = r.control
	} else if r != nil {
		slot = r.pulse
	}
	select {
	case slot <- g.conn:
	default:
		_ = g.conn.Close()
	}
}

// interview makes a recruit of a caller with a ticket, unless it only wanted to know
// whether the run is alive.
func (p *Pool) interview(conn net.Conn) {
	c := newControl(conn)
	var greeting message
	if handshake(p.m.ctx, conn, func() (err error) { greeting, err = c.receive(); return err }) != nil {
		return
	}
	p.mu.Lock()
	if p.closing || p.next == joinerID {
		p.mu.Unlock()
		_ = c.send(kindStop, nil)
		c.close()
		return
	}
	r := p.newRecruit(p.next, "joiner-"+strconv.Itoa(p.next-p.m.Machine.Len()+1), nil)
	p.recruits[r.id] = r
	p.next++
	p.mu.Unlock()
	r.called, r.greeting = c, greeting
	p.serve(r)
}

func (p *Pool) keepWatch() {
	for _, v := range p.m.watch.list() {
		if v.missed++; v.answers.Load() != v.seen {
			v.seen, v.missed = v.answers.Load(), 0
		}
		if r := p.recruit(v.node); r != nil && v.missed >= silentBeats {
			r.drop(lost{fmt.Errorf("it has gone silent: it is stopped or cut off (the timeout is %v)", p.m.Timeout)})
		}
	}
	p.m.watch.tell(kindBeat)
}

// remove ends the watch on a node and its task.
func (w *watch) remove(node int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.vigils = slices.DeleteFunc(w.vigils, func(v *vigil) bool { return v.node == node })
}

var errNoOrders = errors.New("node: only a worker of a Pool receives from the monitor")

// Receive waits for what [Pool.Send] sends to this worker.
func (n *Node) Receive(ctx context.Context) ([]byte, error) {
	if n.orders == nil {
		return nil, errNoOrders
	}
	select {
	case msg := <-n.orders:
		return msg, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}
