package node

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync/atomic"

	"github.com/vmihailenco/msgpack/v5"
)

// An instance is a node that has been launched, wherever it runs.
type instance interface {
	// wait blocks until the node has ended, and says how if that was not cleanly.
	wait() error

	// kill ends the node without its help, as far as that is possible.
	kill()

	// failure returns the error of which the node has sent the text.
	failure(text string) error
}

// A process is a node in a worker process.
type process struct{ cmd *exec.Cmd }

// launchProcess leaves the number of threads to the worker if procs is 0.
func launchProcess(t ticket, name string, procs int) (instance, error) {
	path, err := os.Executable()
	if err != nil {
		return nil, err
	}
	data, err := msgpack.Marshal(t)
	if err != nil {
		return nil, err
	}
	cmd := &exec.Cmd{
		Path: path,
		Args: []string{filepath.Base(path), "worker", name},
		Env: append(os.Environ(),
			workerVariable+"=1",
			// Under the race detector every run would end with a second's sleep.
			"GORACE=atexit_sleep_ms=0 "+os.Getenv("GORACE"),
		),
		Stdin:  bytes.NewReader(data), // unlike arguments, not for other users to see
		Stdout: os.Stderr,             // the monitor's standard output is for results
		Stderr: os.Stderr,
	}
	if procs > 0 {
		cmd.Env = append(cmd.Env, "GOMAXPROCS="+strconv.Itoa(procs))
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return process{cmd}, nil
}

func (p process) wait() error {
	if err := p.cmd.Wait(); err != nil {
		return fmt.Errorf("its worker process died (%w)", err)
	}
	return nil
}

// killed reports whether err is that of a process ended by a signal.
func killed(err error) bool {
	var exit *exec.ExitError
	return errors.As(err, &exit) && !exit.Exited()
}

func (p process) kill() { _ = p.cmd.Process.Kill() } // it may have ended already

func (process) failure(text string) error { return errors.New(text) }

// A resident is a node inside the monitor's process.
type resident struct {
	*task
	cause atomic.Pointer[error]
}

func launchResident(ctx context.Context, t ticket, c Config) instance {
	r := new(resident)
	m := &member{ticket: t, program: c.Program, resident: true, sharedInput: c.Input, onFailure: func(err error) { r.cause.Store(&err) }}
	r.task = startTask(func() error {
		defer m.leave()
		return m.join(ctx)
	})
	return r
}

func (r *resident) wait() error {
	<-r.done
	return r.err
}

// kill has nothing to add: the end of the run's context ends a resident.
func (*resident) kill() {}

func (r *resident) failure(text string) error {
	if cause := r.cause.Load(); cause != nil {
		return *cause
	}
	return errors.New(text)
}
