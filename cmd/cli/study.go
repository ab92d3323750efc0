package cli

// This file shows a model to package study, which knows it only by its flags.

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/internal/report"
	"github.com/tramsim/tram/internal/study"
	"github.com/tramsim/tram/node"
	"github.com/tramsim/tram/topologies"
)

// A subject is a model under study. Its points share the files that it has read.
type subject struct {
	model  Model
	inputs map[string][]byte
}

func newSubject(m Model) subject { return subject{m, map[string][]byte{}} }

// workloadFlags are the engine's flags that change the answer or the sequential time.
var workloadFlags = []string{"until", "seed", "work"}

func (s subject) describe() study.Model {
	own := newFlagSet("")
	s.model.Define(own)
	m := study.Model{Name: s.model.Name, Canonical: s.canonical, Check: s.check}
	newRequest(s.model, "", "").flags.VisitAll(func(f *pflag.Flag) {
		flag := study.Flag{Name: f.Name, Role: study.Machine}
		switch kernel, owned := kernelOf(f.Name); {
		case own.Lookup(f.Name) != nil || slices.Contains(workloadFlags, f.Name):
			flag.Role = study.Workload
		case owned:
			flag.Role, flag.Kernel = study.Tuning, string(kernel)
		case f.Name == "sync":
			flag.Role = study.Kernel
		}
		m.Flags = append(m.Flags, flag)
	})
	return m
}

func (s subject) canonical(name, value string) (string, error) {
	if name == "sync" {
		k, err := tram.ParseKernel(value)
		return string(k), err
	}
	f := newRequest(s.model, "", "").flags.Lookup(name)
	if f == nil {
		return "", fmt.Errorf("the model has no flag --%s", name)
	}
	if word, ok := map[string]string{"yes": "true", "on": "true", "no": "false", "off": "false"}[strings.ToLower(value)]; ok && f.Value.Type() == "bool" {
		value = word
	}
	if err := f.Value.Set(value); err != nil {
		return "", fmt.Errorf("%.64q will not do: %w", value, err)
	}
	return valueOf(f), nil
}

func (s subject) request(p study.Point) (*request, error) {
	r := newRequest(s.model, "auto", "")
	r.inputs = s.inputs
	return r, r.flags.Parse(p.Args())
}

// trial builds a point as tram run would. The caller must discard its env.
func (s subject) trial(p study.Point) (*trial, error) {
	r, err := s.request(p)
	if err != nil {
		return nil, err
	}
	t, err := r.trial()
	if err == nil && len(t.env.outputs) > 0 {
		t.env.discard()
		return nil, errors.New("each run of a study would overwrite the output file of the one before; use tram run for that")
	}
	return t, err
}

func (s subject) check(p study.Point) (study.Shape, error) {
	t, err := s.trial(p)
	if err != nil {
		return study.Shape{}, err
	}
	return study.Shape{Nodes: t.options.Machine.Len(), Crowded: crowded(t.options.Machine), Until: t.env.until}, t.simulation.Validate(t.options)
}

// crowded reports whether a machine puts more nodes on this computer than it has cores.
func crowded(machine *topologies.Graph) bool {
	here := 0
	for n := range machine.Len() {
		if machine.Host(n) == "" {
			here++
		}
	}
	return here > runtime.GOMAXPROCS(0) && node.Tasks() == 1
}

// runHere runs a point with this process as its monitor.
func (s subject) runHere(ctx context.Context, p study.Point) study.Record {
	t, err := s.trial(p)
	if err != nil {
		return study.Record{Error: err.Error()}
	}
	run, err := t.simulate(ctx, t.options, nil)
	if err != nil {
		return study.Record{Error: err.Error()}
	}
	return study.NewRecord(run)
}

// openFolder opens a study's folder, if one is named.
func openFolder(path string) (*study.Folder, error) {
	if path == "" {
		return nil, nil
	}
	f, err := study.OpenFolder(path)
	if err == nil && f.Stale > 0 {
		note(fmt.Sprintf("%s has %s from another build of this program or another computer, which will not be used", path, report.Plural(f.Stale, "run")))
	}
	return f, err
}

// conclude saves and prints a study's results, even those of one that was stopped.
func (s *printer) conclude(results study.Results, stopped error, folder *study.Folder, path string) error {
	saving := folder.Save(results)
	if stopped != nil && folder != nil {
		return failure{errors.Join(fmt.Errorf("%w; the same command goes on from here", stopped), saving)}
	} else if stopped != nil {
		return failure{stopped}
	}
	if err := errors.Join(saving, s.present(results)); err != nil {
		return failure{err}
	}
	if folder != nil {
		fmt.Fprintf(os.Stderr, "wrote report.html, results.csv, runs.csv, results.json and the plots in %s\n", path)
	}
	if err := results.Check(); err != nil {
		return failure{err}
	}
	return nil
}
