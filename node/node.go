// Package node boots a machine, runs a program on each of its nodes, watches
// them and ends them. It knows nothing of simulation.
//
// The process that calls [Run] is the monitor. The nodes are goroutines inside
// it, or worker processes of the same executable: on this computer, on hosts
// that the machine names, or one for each task of srun or mpirun. They are wired
// by TCP, with TLS between hosts. An executable that asks for workers must
// begin, in main or TestMain, with
//
//	if node.IsWorker() {
//		node.Serve(program)
//	}
package node

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/tramsim/tram/channel"
	"github.com/tramsim/tram/topologies"
)

// A Program is what every node runs. Its context ends when the run does. The
// node goes on routing after it returns, until all have returned.
type Program func(ctx context.Context, n *Node) error

// A Node is a program's view of the machine. It is safe for concurrent use.
type Node struct {
	id       int
	cores    float64
	machine  *topologies.Graph
	input    []byte
	sw       *channel.Switch
	report   func([]byte) error
	stopping <-chan struct{}
	orders   chan []byte // in a Pool
}

// ID returns the node's index in the machine.
func (n *Node) ID() int { return n.id }

// Cores returns the node's share of its computer's cores, which may be less than one.
func (n *Node) Cores() float64 { return n.cores }

// Machine returns the graph of nodes and links.
func (n *Node) Machine() *topologies.Graph { return n.machine }

// Input returns Config.Input. Nodes in one process share it: do not modify it.
func (n *Node) Input() []byte { return n.input }

// Stopping is closed soon after Config.Stop is.
func (n *Node) Stopping() <-chan struct{} { return n.stopping }

// Switch returns the switch on which the node's channels and ports are opened.
func (n *Node) Switch() *channel.Switch { return n.sw }

// Report sends msg, of any size, to the monitor's Config.OnReport. It blocks
// while the monitor is behind. msg may be reused once it returns.
func (n *Node) Report(msg []byte) error { return n.report(msg) }

// An Error is a failure of a run that one node is to blame for.
type Error struct {
	Node int
	Name string

	// Err is the program's own error if it ran in this process. From a worker
	// process only the text survives.
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("node %s: %v", e.Name, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// ErrLost matches, by errors.Is, an [*Error] whose node was killed, fell silent,
// was cut off or could not be started. The program is not to blame, and Run may
// be called again.
var ErrLost = errors.New("a node was lost")

// ErrNotStarted matches those of them that could not be started or wired, and so
// most likely will not be next time either.
var ErrNotStarted = errors.New("a node could not be started")

type notStarted struct{ error }

func (n notStarted) Unwrap() error { return n.error }

func (notStarted) Is(target error) bool { return target == ErrNotStarted }

type lost struct{ error }

func (l lost) Unwrap() error { return l.error }

func (lost) Is(target error) bool { return target == ErrLost }

func blame(machine *topologies.Graph, id int, err error) error {
	return &Error{Node: id, Name: machine.Name(id), Err: err}
}

// errRunOver is what a program's leftover goroutines see after a good run.
var errRunOver = errors.New("the run is over")

// abandonAfter is how long a node may take to end once it has been told to.
var abandonAfter = 2 * time.Second

// A task is a user's function on a goroutine of its own.
type task struct {
	done chan struct{}
	err  error // valid once done is closed
}

func startTask(f func() error) *task {
	t := &task{done: make(chan struct{}), err: errors.New("the program called runtime.Goexit")}
	go func() {
		defer close(t.done)
		t.err = protect(f)
	}()
	return t
}

// finish waits for a task that has been told to end. A goroutine cannot be
// killed, so one that will not listen is left behind.
func (t *task) finish() {
	select {
	case <-t.done:
	case <-time.After(abandonAfter):
	}
}

// protect turns a panic in f into an error that says where it happened.
func protect(f func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v%s", p, panicSite())
		}
	}()
	return f()
}

// panicSite must be called directly by the deferred function that recovered.
func panicSite() string {
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(3, pcs[:])])
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if !strings.HasPrefix(f.Function, "runtime.") && !strings.HasPrefix(f.Function, "internal/") {
			return fmt.Sprintf(" (at %s:%d)", filepath.Base(f.File), f.Line)
		}
	}
	return ""
}
