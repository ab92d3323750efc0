package tram

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime/pprof"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/errand"
	"github.com/tramsim/tram/internal/pool"
	"github.com/tramsim/tram/node"
)

// orders is what the monitor gives each worker process.
type orders struct {
	Recipe, Plan []byte
	Profile      bool
}

// A worker's report ends with a byte that tells whom it is for.
const (
	forEngine = iota
	forProfiler
)

// ServeIfWorker returns at once in a process that a user started. In a worker
// process it builds the model from Options.Recipe, serves as a node, and exits.
// A program that sets Recipe calls it first thing in main, or in TestMain.
func ServeIfWorker(build func(recipe []byte) (*Simulation, error)) {
	pool.ServeIfWorker(leaseWorker(build))
	node.ServeIfWorker(errand.Or(func(ctx context.Context, n *node.Node) error {
		return work(n, build, func(s *Simulation, plan []byte) error {
			host := hostOf(ctx, n)
			host.Report = func(msg []byte) error { return n.Report(append(msg, forEngine)) }
			return s.engine.Work(ctx, plan, host)
		})
	}))
}

// leaseWorker returns the program of a worker process under the Lease kernel.
func leaseWorker(build func(recipe []byte) (*Simulation, error)) pool.Program {
	return func(ctx context.Context, w *pool.Worker) error {
		return work(w, build, func(s *Simulation, plan []byte) error { return s.workLeases(ctx, w, plan) })
	}
}

// A post is a worker's tie to the monitor, in a machine or in a pool.
type post interface {
	Input() []byte
	Report(msg []byte) error
}

// work builds the model that the monitor's orders name, and has run carry out the plan.
func work(n post, build func([]byte) (*Simulation, error), run func(s *Simulation, plan []byte) error) error {
	var o orders
	if err := msgpack.Unmarshal(n.Input(), &o); err != nil {
		return fmt.Errorf("reading the monitor's orders: %w", err)
	}
	var profile bytes.Buffer
	if o.Profile {
		if err := pprof.StartCPUProfile(&profile); err != nil {
			return err
		}
	}
	s, err := build(o.Recipe)
	if err != nil {
		return err
	}
	if err := run(s, o.Plan); err != nil || !o.Profile {
		return err
	}
	pprof.StopCPUProfile()
	return n.Report(append(profile.Bytes(), forProfiler))
}

func (p *prepared) hearWorker(_ int, msg []byte) error {
	if len(msg) == 0 {
		return errors.New("an empty report")
	}
	body, tag := msg[:len(msg)-1], msg[len(msg)-1]
	if tag == forProfiler && p.taps.WorkerProfile != nil {
		p.taps.WorkerProfile(body)
		return nil
	}
	return p.monitor.Receive(body)
}
