// Package guard runs a user's function, which may panic, end its goroutine or never return.
package guard

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// AbandonAfter is how long a task may take to end once it has been told to.
const AbandonAfter = 2 * time.Second

// A Task is a function on a goroutine of its own.
type Task struct {
	done chan struct{}
	err  error
}

// Go starts f under [Protect].
func Go(f func() error) *Task {
	t := &Task{done: make(chan struct{}), err: errors.New("the program called runtime.Goexit")}
	go func() {
		defer close(t.done)
		t.err = Protect(f)
	}()
	return t
}

// Done is closed when the task has ended.
func (t *Task) Done() <-chan struct{} { return t.done }

// Wait returns the task's error, once it has ended.
func (t *Task) Wait() error {
	<-t.done
	return t.err
}

// Finish waits for a task that has been told to end. A goroutine cannot be
// killed, so one that will not listen is left behind.
func (t *Task) Finish(patience time.Duration) {
	select {
	case <-t.done:
	case <-time.After(patience):
	}
}

// Protect turns a panic in f into an error.
func Protect(f func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = Panic(p)
		}
	}()
	return f()
}

// Panic returns the error for a value that has just been recovered. It names the
// innermost caller that is neither the runtime nor package par, whose panics are
// its caller's fault. The deferred function that recovered must call it directly.
func Panic(value any) error {
	const skipped = 3 // runtime.Callers, Panic and the deferred function
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(skipped, pcs[:])])
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if !strings.HasPrefix(f.Function, "runtime.") && !strings.HasPrefix(f.Function, "internal/") && !strings.Contains(f.Function, "/node/par.") {
			return fmt.Errorf("panic: %v (at %s:%d)", value, filepath.Base(f.File), f.Line)
		}
	}
	return fmt.Errorf("panic: %v", value)
}
