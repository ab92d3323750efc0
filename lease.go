package tram

// Under the lease kernel this process is the master, and its workers are a pool.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/job"
	"github.com/tramsim/tram/internal/launch"
	"github.com/tramsim/tram/internal/pool"
	"github.com/tramsim/tram/node"
)

// Leasing tells how a run went under the Lease kernel.
type Leasing struct {
	Issued    int64 // leases of every kind
	CacheHits int64 // those whose unit the worker still held
	Reissued  int64 // those that replaced one that was overdue, or lost with its worker
	Late      int64 // results that were dropped, as their lease had been issued again

	Workers []Shift // in the order in which they were ready
}

// A Shift is one worker's stay in a run.
type Shift struct {
	Name           string
	Lost           bool  // before the end
	Leases, Events int64 // that were committed

	// Its wall time: without a lease; getting and unpacking one; in the model and
	// the calendar; and packing and sending the result. A lease that never came back
	// counts as idle.
	Idle, Fetch, Simulate, Return time.Duration
}

const (
	// Workers wait for each other at the end of a window, for about half a lease. More
	// units make that shorter, and leave some for workers that join.
	unitsPerWorker = 4
	fewestUnits    = 8

	defaultJoinWait = time.Minute
	profileWait     = 2 * time.Second
)

// planLeases checks the options of a lease run, and chooses its units.
func (s *Simulation) planLeases(o *Options) error {
	t, workers := o.Tuning, o.Machine.Len()
	if o.LPs == 0 {
		o.LPs = max(min(max(unitsPerWorker, (fewestUnits+workers-1)/workers), s.model.Entities/workers, maxLPs/workers), 1)
	}
	switch {
	case t.LeaseDeadline < 0 || t.JoinWait < 0:
		return errors.New("neither the deadline of a lease nor the wait for a worker to join can be negative")
	case t.Ticket == "":
		return nil
	case o.Recipe == nil:
		return errors.New("a ticket is of no use without a Recipe, from which those who join build the model")
	}
	return pool.CheckTicketPath(t.Ticket)
}

// foreman stands between the master and the pool.
type foreman struct {
	*prepared
	master job.Master
	pool   *pool.Pool

	ticket  string
	present int              // workers that are here, or on their way
	anyCame bool             // some worker has arrived
	ready   map[int]bool     // of those here, whether each has built the model
	giveUp  <-chan time.Time // while none is present
	loss    error            // of the last to leave

	began time.Time
	boot  time.Duration
}

func (s *Simulation) launchLeases(ctx context.Context, p *prepared) (_ *Result, err error) {
	f := &foreman{prepared: p, present: p.Machine.Len(), ready: map[int]bool{}, began: time.Now()}
	if f.master, err = p.monitor.Master(func(worker int, msg []byte) { f.pool.Send(worker, msg) }); err != nil {
		return nil, err
	}
	plan, err := f.master.Input()
	if err != nil {
		return nil, err
	}
	config := pool.Config{Machine: p.Machine, Workers: p.Recipe != nil, Cluster: p.Cluster, Program: func(ctx context.Context, w *pool.Worker) error {
		return s.workLeases(ctx, w, plan)
	}}
	if config.Input, err = msgpack.Marshal(orders{Recipe: p.Recipe, Plan: plan, Profile: p.taps.WorkerProfile != nil}); err != nil {
		return nil, err
	}
	if f.pool, err = pool.Open(config); err != nil {
		return nil, err
	}
	defer f.pool.Close()
	if err := f.invite(); err != nil {
		return nil, err
	}
	if err := f.lead(ctx); err != nil {
		return nil, err
	}
	if p.taps.WorkerProfile != nil {
		f.gatherProfiles()
	}
	result, err := p.monitor.Result()
	if err != nil {
		return nil, err
	}
	r, account := newResult(p.Options, result, node.Stats{Boot: f.boot}), f.master.Account()
	r.Leasing = &Leasing{Issued: account.Issued, CacheHits: account.CacheHits, Reissued: account.Reissued, Late: account.Late}
	for _, shift := range account.Workers {
		r.Leasing.Workers = append(r.Leasing.Workers, Shift(shift))
	}
	return r, nil
}

func (f *foreman) invite() (err error) {
	if f.Recipe == nil {
		return nil
	}
	switch f.ticket, err = f.pool.Invite(f.Tuning.Ticket); {
	case err == nil:
		f.notify("to add a worker: tram join " + f.ticket)
	case f.Tuning.Ticket != "":
		return &InputError{err}
	default:
		f.notify(fmt.Sprintf("warning: no worker can join: %v", err))
	}
	return nil
}

func (f *foreman) lead(ctx context.Context) error {
	alarm, stop := time.NewTimer(time.Hour), f.stop
	defer alarm.Stop()
	for {
		again, err := f.master.Step(time.Now())
		if err != nil || f.master.Done() {
			return err
		}
		if alarm.Stop(); !again.IsZero() {
			alarm.Reset(time.Until(again))
		}
		select {
		case news := <-f.pool.News():
			err = f.hear(news)
		case <-alarm.C:
		case <-stop:
			stop = nil
			f.master.Stop()
		case <-f.giveUp:
			err = fmt.Errorf("%w; no worker is left, and none has joined in %v", f.loss, f.joinWait())
		case <-ctx.Done():
			err = context.Cause(ctx)
		}
		if err == nil && stop != f.stop && f.present == 0 {
			err = f.loss // nobody is left to take the run to a snapshot
		}
		if err != nil {
			return err
		}
	}
}

func (f *foreman) joinWait() time.Duration { return cmp.Or(f.Tuning.JoinWait, defaultJoinWait) }

func (f *foreman) hear(n pool.News) error {
	first := n.Worker < f.Machine.Len()
	switch {
	case n.Kind == pool.Left:
		return f.lose(n, first)
	case n.Kind == pool.Arrived:
		if f.ready[n.Worker], f.anyCame = false, true; !first {
			f.present, f.giveUp = f.present+1, nil
			f.notify("node " + n.Name + " has joined")
		}
	case !f.ready[n.Worker]: // its first report says that it has built the model
		f.ready[n.Worker], f.boot = true, cmp.Or(f.boot, time.Since(f.began))
		f.master.Join(n.Worker, n.Name, time.Now())
	case len(n.Body) == 0:
		return errors.New("an empty report")
	default:
		return f.master.Receive(n.Worker, n.Body[:len(n.Body)-1], time.Now())
	}
	return nil
}

func (f *foreman) lose(n pool.News, first bool) error {
	if _, arrived := f.ready[n.Worker]; !first && !arrived {
		f.notify(n.Err.Error())
		return nil
	}
	delete(f.ready, n.Worker)
	f.master.Leave(n.Worker, time.Now())
	f.present, f.loss = f.present-1, n.Err
	switch {
	case first && !errors.Is(n.Err, node.ErrLost): // the program's failure would be the same anywhere
		if blamed, ok := errors.AsType[*node.Error](n.Err); ok && f.Machine.Len() == 1 {
			return blamed.Err
		}
		return n.Err
	case f.present > 0:
		f.notify(fmt.Sprintf("%v; going on with %d", n.Err, f.present) + map[bool]string{true: " worker", false: " workers"}[f.present == 1])
	case f.ticket == "" || !f.anyCame && errors.Is(n.Err, launch.ErrNotStarted):
		return n.Err
	default:
		f.giveUp = time.After(f.joinWait())
		f.notify(fmt.Sprintf("%v; no worker is left; waiting %v for one: tram join %s", n.Err, f.joinWait(), f.ticket))
	}
	return nil
}

// gatherProfiles asks the workers to finish, which an empty message does.
func (f *foreman) gatherProfiles() {
	for worker := range f.ready {
		f.pool.Send(worker, nil)
	}
	if !launch.HasWorkers(f.Machine, f.Recipe != nil) {
		for worker := range f.Machine.Len() {
			delete(f.ready, worker) // it is in this process's own profile
		}
	}
	for patience := time.After(profileWait); len(f.ready) > 0; {
		select {
		case n := <-f.pool.News():
			if last := len(n.Body) - 1; last >= 0 && n.Body[last] == forProfiler {
				f.taps.WorkerProfile(n.Body[:last])
				delete(f.ready, n.Worker)
			} else if n.Kind == pool.Left {
				delete(f.ready, n.Worker)
			}
		case <-patience:
			return
		}
	}
}

// workLeases is the life of a worker.
func (s *Simulation) workLeases(ctx context.Context, w *pool.Worker, plan []byte) error {
	worker, err := s.engine.Hire(plan)
	for answer := []byte(nil); err == nil; {
		var lease []byte
		if err = w.Report(append(answer, forEngine)); err == nil {
			lease, err = w.Receive(ctx)
		}
		if len(lease) == 0 {
			break
		}
		answer, err = worker.Do(ctx, lease)
	}
	return err
}

// Join makes this process a worker of a run under the Lease kernel, and returns nil
// when that run ends. The run must be of this same executable, and have a Recipe, which
// is given to build. ticket is the path of the run's [Tuning.Ticket]; if it is empty,
// Join looks for a run in the default folder. If the run does not let it in, the error
// is an *InputError.
func Join(ctx context.Context, ticket string, build func(recipe []byte) (*Simulation, error)) error {
	err := pool.Join(ctx, ticket, leaseWorker(build))
	if errors.Is(err, pool.ErrTicket) {
		return &InputError{err}
	}
	return err
}
