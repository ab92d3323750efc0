// Package study runs a model over a grid of settings and reports on it. An
// experiment times kernels, one run at a time; a sweep measures the model, with
// its runs side by side. The package knows a model only by its flags.
package study

import (
	"slices"
	"strings"
)

// Model is what a study needs of a model on the command line.
type Model struct {
	Name  string
	Flags []Flag
	// Canonical checks one value of a flag, and returns its usual spelling.
	Canonical func(flag, value string) (string, error)
	// Check tells why a point could not run, or else what it would run on.
	Check func(Point) (Shape, error)
}

// Flag is a flag of tram run.
type Flag struct {
	Name   string
	Role   Role
	Kernel string // whose option it is, if its role is Tuning
}

// Role tells what a flag bears on.
type Role int

// The roles. Only a Workload flag changes the answer or the sequential time, so
// points that differ in no such flag share a baseline.
const (
	Workload Role = iota
	Machine       // the nodes and what is placed on them; nothing to a sequential kernel
	Tuning        // an option of one kernel
	Kernel        // --sync
)

// Shape is what a point would run on, and for how long.
type Shape struct {
	Nodes   int
	Crowded bool    // there are more nodes on this computer than cores
	Until   float64 // 0 if the run goes on until no event is left
}

func (m Model) flag(name string) (Flag, bool) {
	i := slices.IndexFunc(m.Flags, func(f Flag) bool { return f.Name == name })
	if i < 0 {
		return Flag{}, false
	}
	return m.Flags[i], true
}

func (m Model) role(name string) Role {
	f, _ := m.flag(name)
	return f.Role
}

// applies reports whether a flag means anything under a kernel.
func (m Model) applies(name, kernel string) bool {
	f, _ := m.flag(name)
	return f.Role != Tuning && f.Role != Machine || f.Role == Tuning && f.Kernel == kernel ||
		f.Role == Machine && kernel != baselineKernel && kernel != "stepped"
}

const (
	syncFlag       = "sync"
	baselineKernel = "seq"
)

// Setting is a flag with a value.
type Setting struct {
	Flag, Value string
	line        int // in the experiment file, or 0
}

// Point is the settings of a run.
type Point []Setting

// Value returns the value of a flag, or "" if the point leaves it at its default.
func (p Point) Value(flag string) string {
	for _, s := range p {
		if s.Flag == flag {
			return s.Value
		}
	}
	return ""
}

// Args returns the point as arguments of tram run.
func (p Point) Args() (args []string) {
	for _, s := range p {
		args = append(args, "--"+s.Flag+"="+s.Value)
	}
	return args
}

func (p Point) String() string { return strings.Join(p.Args(), " ") }

// key is the same for the same settings in any order.
func (p Point) key() string { return strings.Join(slices.Sorted(slices.Values(p.Args())), "\x00") }

func (p Point) without(flags ...string) Point {
	return slices.DeleteFunc(slices.Clone(p), func(s Setting) bool { return slices.Contains(flags, s.Flag) })
}

// With returns a copy of the point with a flag set.
func (p Point) With(flag, value string) Point {
	return append(p.without(flag), Setting{Flag: flag, Value: value})
}

// label names a point by some of its settings.
func (p Point) label(flags []string) string {
	var parts []string
	for _, flag := range flags {
		switch value := p.Value(flag); {
		case value == "" || value == "false":
		case value == "true":
			parts = append(parts, flag)
		case flag == syncFlag:
			parts = append(parts, value)
		default:
			parts = append(parts, flag+" "+value)
		}
	}
	return strings.Join(parts, ", ")
}
