package node

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/tramsim/tram/channel"
	"github.com/tramsim/tram/router"
	"github.com/tramsim/tram/topologies"
)

// Config describes a run.
type Config struct {
	Machine *topologies.Graph

	// Input is given to every node.
	Input []byte

	// Program runs on each node that is in this process. A machine of one node
	// is, whatever Processes says, unless ssh is to start it.
	Program Program

	// Processes makes each node a worker process, which runs the program that
	// this executable gives to Serve. Under srun or mpirun, each task starts one.
	// Otherwise ssh starts those whose hosts the machine names.
	Processes bool

	Cluster

	// Stop, once closed, asks the programs to wind up: see [Node.Stopping]. Unlike
	// the end of the context, it does not end the run.
	Stop <-chan struct{}

	// OnReport, if set, receives what the nodes report, one call at a time and
	// in order for each node. It may keep msg. A slow one slows the reporters
	// down, and an error ends the run and is returned as it is.
	OnReport func(node int, msg []byte) error
}

// HasWorkers reports whether the nodes will be worker processes.
func (c Config) HasWorkers() bool {
	return c.Processes && (c.Machine.Len() > 1 || c.Machine.Host(0) != "" && Tasks() == 1)
}

// Check reports why Run would refuse c.
func (c Config) Check() error {
	if c.Machine == nil {
		return errors.New("node: no machine given")
	}
	if err := c.Machine.CheckMachine(); err != nil {
		return err
	}
	if err := c.Cluster.Check(); err != nil {
		return err
	}
	workers := c.HasWorkers()
	if workers && IsWorker() {
		return errors.New("node: a worker process cannot start workers; " + serveHint)
	}
	if j := thisJob(); workers && j.size > 1 {
		if j.size != c.Machine.Len() {
			return fmt.Errorf("%s started %d tasks, but the machine has %d nodes; each task is one node", j.launcher, j.size, c.Machine.Len())
		}
		if _, err := thisCrew(); err != nil && !errors.Is(err, ErrLost) {
			return err
		}
	}
	if !workers && c.Program == nil {
		return errors.New("node: no Program given for the nodes in this process")
	}
	return nil
}

// Stats describes a run that succeeded.
type Stats struct {
	Boot      time.Duration      // from the call of Run until every node was wired
	Forwarded uint64             // frames relayed by a node in between
	Links     []router.LinkStats // each direction of each link, ordered by sender
}

// Run boots the machine and returns when every node's program has returned and
// all reports have been handled, or at the first failure. The error is then the
// cause of ctx, that of OnReport, or an [*Error] that names a node; see also
// [ErrLost].
//
// Run leaves no process behind, and no goroutine other than that of a program
// in this process that ignores its context for two seconds.
func Run(ctx context.Context, c Config) (Stats, error) {
	if err := c.Check(); err != nil {
		return Stats{}, err
	}
	if ctx.Err() != nil {
		return Stats{}, context.Cause(ctx)
	}
	ctx, end := context.WithCancelCause(ctx)
	defer end(errRunOver)
	reports := &reporter{ctx: ctx, end: end, handle: c.OnReport}
	defer reports.close()
	c.Cluster = c.complete()
	if c.Machine.Len() == 1 && !c.HasWorkers() {
		return Stats{}, runAlone(ctx, end, c, reports)
	}
	return runMachine(ctx, end, c, reports)
}

// cores is how many goroutines this computer lets us run at once.
func cores() int { return min(runtime.GOMAXPROCS(0), runtime.NumCPU()) }

// runAlone runs a machine of one node, which needs no sockets.
func runAlone(ctx context.Context, end context.CancelCauseFunc, c Config, reports *reporter) error {
	sw, err := channel.NewSwitch(channel.Config{Procs: cores(), Spin: true})
	if err != nil {
		return err
	}
	n := &Node{stopping: c.Stop, cores: float64(cores()), machine: c.Machine, input: c.Input, sw: sw, report: func(msg []byte) error {
		return reports.deliver(0, bytes.Clone(msg))
	}}
	program := startTask(func() error { return c.Program(ctx, n) })
	defer program.finish()
	defer sw.Close()
	select {
	case <-program.done:
		if program.err != nil {
			end(blame(c.Machine, 0, program.err))
		}
	case <-ctx.Done():
	}
	return context.Cause(ctx)
}

// A reporter calls OnReport one call at a time, and never once the run has ended.
type reporter struct {
	ctx    context.Context
	end    context.CancelCauseFunc
	handle func(node int, msg []byte) error
	mu     sync.Mutex
}

func (r *reporter) deliver(node int, msg []byte) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ctx.Err() == nil && r.handle != nil {
		if err := protect(func() error { return r.handle(node, msg) }); err != nil {
			r.end(err)
		}
	}
	return context.Cause(r.ctx)
}

// close waits for a call in progress.
func (r *reporter) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.end(errRunOver)
}
