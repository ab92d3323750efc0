package node

// This is the monitor's side of one worker of a pool. They say, in order:
//
//	up: hello; down: terms, or a refusal; (the worker calls again, for beats)
//	down: the input; any reports, either way; down: stop; (the worker hangs up)

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/wire"
)

const (
	// joinerID is the id of a caller that has yet to be given one.
	joinerID = pulseID - 1

	// farewellWait is how long the workers have to hang up when the run is over.
	farewellWait = 500 * time.Millisecond

	ordersInFlight = 4
)

// terms is a worker's place in a pool.
type terms struct {
	Worker  int
	Timeout time.Duration
}

type recruit struct {
	id   int
	name string
	inst instance // nil if it joined by itself

	ctx  context.Context
	drop context.CancelCauseFunc

	control, pulse chan net.Conn // each has room for the one connection
	exited         chan error    // likewise
	orders         chan message
	dismissed      chan struct{}
	gone           chan struct{}

	called   *control
	greeting message
	arrived  bool
}

func (p *Pool) newRecruit(id int, name string, inst instance) *recruit {
	r := &recruit{
		id: id, name: name, inst: inst, control: make(chan net.Conn, 1), pulse: make(chan net.Conn, 1), exited: make(chan error, 1),
		orders: make(chan message, ordersInFlight), dismissed: make(chan struct{}), gone: make(chan struct{}),
	}
	r.ctx, r.drop = context.WithCancelCause(p.m.ctx)
	return r
}

// serve sees a worker through its whole stay, and is alone in telling of it.
func (p *Pool) serve(r *recruit) {
	defer close(r.gone)
	p.m.running.Go(func() { p.awaitEnd(r) })
	err := p.greet(r)
	if err == nil {
		err = p.hear(r)
	}
	if errors.Is(err, ErrLost) && r.inst != nil {
		select { // the death of its process explains a broken connection better
		case <-r.ctx.Done():
		case <-r.dismissed:
		case <-time.After(explanationWait):
		}
	}
	r.drop(err)
	if err = context.Cause(r.ctx); r.inst != nil {
		r.inst.kill()
		if !r.arrived && !killed(err) {
			err = notStarted{err}
		}
	}
	p.mu.Lock()
	delete(p.recruits, r.id)
	p.mu.Unlock()
	p.m.watch.remove(r.id)
	for _, slot := range []chan net.Conn{r.control, r.pulse} {
		if len(slot) > 0 {
			_ = (<-slot).Close()
		}
	}
	p.tell(News{Kind: Left, Worker: r.id, Name: r.name, Err: &Error{Node: r.id, Name: r.name, Err: err}})
}

// explanationWait is short, as the worker's work waits for the news.
const explanationWait = 100 * time.Millisecond

// awaitEnd drops a worker whose process ends.
func (p *Pool) awaitEnd(r *recruit) {
	select {
	case err := <-r.exited:
		if err == nil {
			err = errors.New("it exited before the run was over")
		}
		r.drop(lost{err})
	case <-r.ctx.Done():
	}
}

// greet takes a worker as far as its input.
func (p *Pool) greet(r *recruit) (err error) {
	patience := joinTimeout(p.m.Machine.Len())
	if p.m.scattered() {
		patience += p.m.Timeout + patience // for logging in
	}
	late := time.AfterFunc(patience, func() { r.drop(lost{fmt.Errorf("it did not call the monitor within %v; %s", patience, serveHint)}) })
	defer late.Stop()
	accept := func(slot chan net.Conn, unless chan struct{}) (*control, error) {
		select {
		case conn := <-slot:
			c := newControl(conn)
			context.AfterFunc(r.ctx, c.close)
			return c, nil
		case <-unless:
			return nil, errRunOver
		case <-r.ctx.Done():
			return nil, context.Cause(r.ctx)
		}
	}
	if r.called != nil {
		context.AfterFunc(r.ctx, r.called.close)
	} else if r.called, err = accept(r.control, r.dismissed); err != nil {
		return err
	} else if r.greeting, err = r.called.receive(); err != nil {
		return broken(err)
	}
	if far, ok := r.inst.(*remote); ok {
		far.arrive()
	}
	var h hello
	if err = wire.Unmarshal(r.greeting.body, &h); err == nil {
		err = h.checkBuild()
	}
	if err != nil {
		_ = r.called.send(kindFailed, []byte(err.Error())) // it is leaving in any case
		r.drop(lost{err})
		return err
	}
	body, _ := msgpack.Marshal(terms{r.id, p.m.Timeout}) // plain fields always can be
	if err := r.called.send(kindSetup, body); err != nil {
		return broken(err)
	}
	if _, own := r.inst.(*resident); own {
		return nil // it has the input, and cannot fall silent
	}
	c, err := accept(r.pulse, nil)
	if err != nil {
		return err
	}
	beats := &pulse{control: c}
	p.m.watch.add(r.id, beats)
	p.m.running.Go(func() { _, _ = beats.next() }) // its end shows as silence, if as nothing else
	late.Stop()
	return broken(r.called.send(kindInput, p.m.Input))
}

func broken(err error) error {
	if err == nil {
		return nil
	}
	return lost{fmt.Errorf("its connection to the monitor has ended (%w)", err)}
}

// hear passes messages both ways until the worker is gone.
func (p *Pool) hear(r *recruit) error {
	r.arrived = true
	p.m.running.Go(r.speak)
	p.tell(News{Kind: Arrived, Worker: r.id, Name: r.name})
	for {
		switch msg, err := r.called.receive(); {
		case err != nil:
			return broken(err)
		case msg.kind == kindReport:
			p.tell(News{Kind: Reported, Worker: r.id, Name: r.name, Body: msg.body})
		case msg.kind == kindFailed && r.inst != nil:
			return r.inst.failure(string(msg.body))
		case msg.kind == kindFailed:
			return errors.New(string(msg.body))
		default:
			return fmt.Errorf("it sent message %d out of turn", msg.kind)
		}
	}
}

// speak leaves a broken connection for hear to notice.
func (r *recruit) speak() {
	for {
		select {
		case msg := <-r.orders:
			_ = r.called.send(msg.kind, msg.body)
		case <-r.dismissed:
			_ = r.called.send(kindStop, nil)
			return
		case <-r.ctx.Done():
			return
		}
	}
}
