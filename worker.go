package tram

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime/pprof"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/errand"
	"github.com/tramsim/tram/node"
)

// orders is what the monitor gives each worker process.
type orders struct {
	Recipe, Plan []byte
	Profile      bool
	Leases       bool // it is a worker of the Lease kernel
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
	if node.IsWorker() {
		node.Serve(worker(build))
	}
}

// worker returns the program of a worker process.
func worker(build func(recipe []byte) (*Simulation, error)) node.Program {
	return errand.Or(func(ctx context.Context, n *node.Node) error { return work(ctx, n, build) })
}

func work(ctx context.Context, n *node.Node, build func([]byte) (*Simulation, error)) error {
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
	host := hostOf(n)
	host.Report = func(msg []byte) error { return n.Report(append(msg, forEngine)) }
	if o.Leases {
		err = s.workLeases(ctx, n, o.Plan)
	} else {
		err = s.engine.Work(ctx, o.Plan, host)
	}
	if err != nil || !o.Profile {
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
