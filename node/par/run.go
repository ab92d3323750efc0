package par

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"syscall"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/clusterflags"
	"github.com/tramsim/tram/internal/linkflags"
	"github.com/tramsim/tram/internal/wire"
	"github.com/tramsim/tram/node"
	"github.com/tramsim/tram/topologies"
)

// Options says where to run a program.
type Options struct {
	// Machine is the graph of nodes. Nil means one node, with no sockets; or, with
	// Workers under srun or mpirun, the tasks, fully connected.
	Machine *topologies.Graph

	// Workers makes each node a worker process: this same executable, which must
	// call [ServeIfWorker]. Otherwise the nodes run inside this process, still
	// linked by TCP.
	Workers bool

	// Cluster says how worker processes are reached and watched.
	Cluster node.Cluster

	// Input reaches every node as [Program.Input].
	Input []byte

	// Stdout receives what processes print with [Printf]. Nil means os.Stdout.
	Stdout io.Writer
}

// Run runs a program until all its processes have ended. It fails with a mistake
// in the declarations, a [*Deadlock], the cause of ctx, or a [*node.Error] that
// names a node and the process that failed there.
func Run(ctx context.Context, declare Declare, o Options) error {
	config, err := plan(declare, o, nil)
	if err == nil {
		_, err = node.Run(ctx, config)
	}
	return err
}

// ServeIfWorker returns at once in a process that a user started. In a worker
// process it serves as a node, and exits. An executable that sets
// Options.Workers calls it first thing in main, or in TestMain.
func ServeIfWorker(declare Declare) {
	node.ServeIfWorker(nodeProgram(declare, nil))
}

// plan checks a program, and returns the run of it.
func plan(declare Declare, o Options, args []string) (config node.Config, err error) {
	if o.Stdout == nil {
		o.Stdout = os.Stdout
	}
	if o.Machine == nil && o.Workers {
		o.Machine, err = topologies.Parse(clusterflags.Machine())
	} else if o.Machine == nil {
		o.Machine, err = topologies.New(1, nil)
	} else {
		err = o.Machine.CheckMachine()
	}
	if err != nil {
		return config, err
	}
	p, err := build(declare, o.Machine, o.Input)
	if err == nil {
		err = p.checkTypes()
	}
	if err != nil {
		return config, err
	}
	latest := make([]*snapshot, o.Machine.Len())
	config = node.Config{Machine: o.Machine, Workers: o.Workers, Cluster: o.Cluster, Program: nodeProgram(declare, nil)}
	config.OnReport = func(from int, msg []byte) error {
		if msg[0] == reportOutput {
			_, err := o.Stdout.Write(msg[1:])
			return err
		}
		latest[from] = new(snapshot)
		if err := wire.Unmarshal(msg[1:], latest[from]); err != nil {
			return err
		}
		if d := p.findDeadlock(latest); d != nil {
			return d
		}
		return nil
	}
	config.Input, err = msgpack.Marshal(orders{o.Input, args, p.fingerprint()})
	return config, err
}

// Main is the whole main function of a program. It adds --machine, --link-delay,
// --link-rate, --in-process and the flags for clusters, such as --timeout, to
// those of package flag, parses them here and in every worker, runs the program
// and exits: with 0 on success, 1 if the run failed, and 2 for bad flags or
// declarations.
func Main(declare Declare) {
	spec := flag.String("machine", clusterflags.Machine(), "the nodes and their links: a `topology` such as 4, ring:4, torus:2x2 or a file")
	inProcess := flag.Bool("in-process", false, "keep all the nodes in this process, as a debugger needs")
	var links linkflags.Values
	links.Define(flag.CommandLine)
	var cluster clusterflags.Values
	cluster.Define(flag.CommandLine)
	clusterflags.Export(os.Args[1:])
	node.ServeIfWorker(nodeProgram(declare, flag.CommandLine.Parse))
	flag.Parse()

	name := filepath.Base(os.Args[0])
	check := func(err error, code int) {
		if err != nil {
			fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
			os.Exit(code)
		}
	}
	machine, err := topologies.Parse(*spec)
	if err != nil {
		check(fmt.Errorf("--machine: %w", err), 2)
	}
	for _, text := range machine.Notes() {
		fmt.Fprintf(os.Stderr, "%s: note: %s: %s\n", name, machine, text)
	}
	machine, err = links.Apply(machine)
	check(err, 2)
	o := Options{Machine: machine, Workers: !*inProcess}
	o.Cluster, err = cluster.Cluster()
	check(err, 2)
	config, err := plan(declare, o, os.Args[1:])
	check(err, 2)
	check(config.Check(), 2)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	_, err = node.Run(ctx, config)
	if blamed, ok := errors.AsType[*node.Error](err); ok && machine.Len() == 1 {
		err = blamed.Err // there is no other node to tell it from
	}
	check(err, 1)
	os.Exit(0)
}
