package lp

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/tramsim/tram/internal/job"
)

// misuse is the panic with which a bad send leaves its handler.
type misuse string

// faultOf describes what the current call panicked with. Call it from the
// deferred function that recovered, while the stack is still there.
func (p *process[S, E]) faultOf(r any) *job.Fault {
	return &job.Fault{Moment: p.frame.Moment(), Unit: p.model.bound.Unit, Cause: describePanic(r)}
}

// fail records a committed fault.
func (p *process[S, E]) fail(f *job.Fault) {
	p.fault = job.Earlier(p.fault, f)
	p.review()
}

func describePanic(r any) string {
	if m, ok := r.(misuse); ok {
		return string(m) + culprit()
	}
	return fmt.Sprintf("panic: %v%s", r, culprit())
}

// culprit names the model's line nearest to the panic in progress.
func culprit() string {
	const project = "github.com/tramsim/tram/"
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers)])
next:
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		for _, ours := range []string{"runtime.", "internal/", project + "sync/internal/lp.", project + "sim.", project + "internal/"} {
			if strings.HasPrefix(f.Function, ours) {
				continue next
			}
		}
		return fmt.Sprintf(" (%s:%d)", filepath.Base(f.File), f.Line)
	}
	return ""
}
