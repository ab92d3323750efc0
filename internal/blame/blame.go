// Package blame turns a panic in a user's code into one line that says where it was.
package blame

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Misuse is the panic with which tram leaves a user's function that has broken a rule.
type Misuse string

func (m Misuse) String() string { return string(m) }

// Nonsense is the panic with which tram refuses what a user's function has returned.
// No line of the user's is on the stack by then.
type Nonsense string

// Describe puts a recovered value in words. Call it from the deferred function that
// recovered, while the stack is still there.
func Describe(r any) string {
	if n, ok := r.(Nonsense); ok {
		return string(n)
	}
	if m, ok := r.(Misuse); ok {
		return string(m) + culprit()
	}
	return fmt.Sprintf("panic: %v%s", r, culprit())
}

// Catch turns a panic into an error that begins with what was running. Defer it.
func Catch(err *error, running string) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("%s: %s", running, Describe(r))
	}
}

const project = "github.com/tramsim/tram/"

// innocent are the packages that may be between the user's line and the panic.
var innocent = []string{
	"runtime.", "internal/", "fmt.", "io.", "bufio.", "encoding/", "github.com/spf13/pflag.",
	"sync.", project + "sync/", project + "sim.", project + "node/par.", project + "cmd/cli.absentFile.", project + "internal/",
}

// culprit names the user's line nearest to the panic in progress.
func culprit() string {
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers)])
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if !slices.ContainsFunc(innocent, func(prefix string) bool { return strings.HasPrefix(f.Function, prefix) }) {
			return fmt.Sprintf(" (%s:%d)", filepath.Base(f.File), f.Line)
		}
	}
	return ""
}
