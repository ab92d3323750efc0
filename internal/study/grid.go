package study

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// An axis is a flag with the values that it takes.
type axis struct {
	flag   string
	line   int
	values []Setting
}

// add checks a value and appends it, unless it is there already.
func (a *axis) add(m Model, value string, line int) error {
	canonical, err := m.Canonical(a.flag, value)
	switch {
	case err != nil:
		return err
	case len(a.values) == maxPoints:
		return errTooMany
	case !slices.ContainsFunc(a.values, func(s Setting) bool { return s.Value == canonical }):
		a.values = append(a.values, Setting{a.flag, canonical, line})
	}
	return nil
}

// override returns base, with the axes of over in place of those of the same flags.
func override(base, over []axis) []axis {
	all := slices.Clone(base)
	for _, a := range over {
		if i := slices.IndexFunc(all, func(b axis) bool { return b.flag == a.flag }); i >= 0 {
			all[i] = a
		} else {
			all = append(all, a)
		}
	}
	return all
}

// multiply returns every combination of the axes. The last one runs fastest.
func multiply(axes []axis) ([]Point, error) {
	points := []Point{nil}
	for _, a := range axes {
		if len(points)*len(a.values) > maxPoints {
			return nil, lineError{a.line, fmt.Errorf("%s: %w", a.flag, errTooMany)}
		}
		var next []Point
		for _, p := range points {
			for _, s := range a.values {
				next = append(next, append(slices.Clip(p), s))
			}
		}
		points = next
	}
	return points, nil
}

// A cell is a point of an experiment's grid.
type cell struct {
	Point
	Shape
	baseline int // the index of the sequential run of the same workload; it may be this one
}

// grid expands the cases of an experiment. Each workload comes as its baseline,
// followed by its other points. A flag multiplies only the kernels that it applies to.
func grid(m Model, cases [][]axis) ([]cell, error) {
	var groups [][]Point
	group, seen, count, tried := map[string]int{}, map[string]bool{}, 0, 0
	used := map[Setting]bool{} // by the first value of each axis
	for _, axes := range cases {
		for _, kernel := range kernelsOf(m, axes) {
			mine := []axis{{flag: syncFlag, values: []Setting{kernel}}}
			for _, a := range axes {
				if a.flag != syncFlag && m.applies(a.flag, kernel.Value) {
					mine, used[a.values[0]] = append(mine, a), true
				}
			}
			points, err := multiply(mine)
			if err != nil {
				return nil, err
			}
			for _, p := range points {
				base := slices.DeleteFunc(slices.Clone(p), func(s Setting) bool { return m.role(s.Flag) != Workload }).With(syncFlag, baselineKernel)
				if !seen[base.key()] {
					seen[base.key()], group[base.key()], groups = true, len(groups), append(groups, []Point{base})
					count++
				}
				if i := group[base.key()]; !seen[p.key()] {
					seen[p.key()], groups[i] = true, append(groups[i], p)
					count++
				}
			}
			// Cases may overlap, but not so much that expanding them takes long.
			if tried += len(points); count > maxPoints || tried > 4*maxPoints {
				return nil, lineError{mine[len(mine)-1].line, errTooMany}
			}
		}
	}
	for _, a := range slices.Concat(cases...) {
		if f, _ := m.flag(a.flag); f.Role == Tuning && !used[a.values[0]] {
			return nil, lineError{a.line, fmt.Errorf("%s is an option of %s, which is not among the kernels that it is set for; add %s to sync", f.Name, f.Kernel, f.Kernel)}
		} else if f.Role == Machine && !used[a.values[0]] {
			return nil, lineError{a.line, fmt.Errorf("%s means nothing to a sequential kernel; add a parallel one to sync", f.Name)}
		}
	}
	var cells []cell
	for _, points := range groups {
		baseline := len(cells)
		for _, p := range points {
			shape, err := m.Check(p)
			if err != nil {
				return nil, lineError{blame(m, p, err), fmt.Errorf("%w (in the point %s)", err, p)}
			}
			cells = append(cells, cell{p, shape, baseline})
		}
	}
	return cells, nil
}

// kernelsOf returns the kernels of a case. If it names none but has a machine, tram chooses.
func kernelsOf(m Model, axes []axis) []Setting {
	kernel := baselineKernel
	for _, a := range axes {
		if a.flag == syncFlag {
			return a.values
		} else if m.role(a.flag) == Machine {
			kernel = "auto"
		}
	}
	return []Setting{{Flag: syncFlag, Value: kernel}}
}

var words = regexp.MustCompile(`\pL[\pL\d-]*`)

// blame finds the line of the setting that a refusal is about: the first that it
// names, or else the first without which the point would run.
func blame(m Model, p Point, err error) int {
	for _, word := range words.FindAllString(strings.ToLower(err.Error()), -1) {
		for _, s := range p {
			if s.line > 0 && (s.Flag == word || s.Flag == syncFlag && s.Value == word) {
				return s.line
			}
		}
	}
	for _, s := range p {
		if _, err := m.Check(p.without(s.Flag)); err == nil && s.line > 0 {
			return s.line
		}
	}
	return p[0].line
}

// lineError is a mistake in an experiment file. Its line is 0 if it has none.
type lineError struct {
	line int
	err  error
}

func (e lineError) Error() string { return e.err.Error() }
func (e lineError) Unwrap() error { return e.err }

func errorAt(line int, format string, args ...any) error {
	return lineError{line, fmt.Errorf(format, args...)}
}

// locate puts a file's name and the line in front of an error.
func locate(file string, err error) error {
	if at, ok := errors.AsType[lineError](err); ok && at.line > 0 {
		return fmt.Errorf("%s:%d: %w", file, at.line, err)
	}
	return fmt.Errorf("%s: %w", file, err)
}
