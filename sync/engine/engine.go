// Package engine joins the kernels to package tram, which cannot reach into
// sync/internal itself. It is plumbing with no promise of stability: use package
// tram.
package engine

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/sync/cmb"
	"github.com/tramsim/tram/sync/ddr"
	"github.com/tramsim/tram/sync/internal/core"
	"github.com/tramsim/tram/sync/internal/lp"
	"github.com/tramsim/tram/sync/seq"
	"github.com/tramsim/tram/sync/sped"
	"github.com/tramsim/tram/sync/stepped"
	"github.com/tramsim/tram/sync/timewarp"
)

type kernel struct {
	name  string
	run   core.Kernel
	check func(*core.Plan) error // refuses what the kernel cannot run; may be nil
}

var kernels = []kernel{
	{name: "seq", run: seq.Run},
	{name: "sped", run: sped.Run},
	{name: "cmb", run: cmb.Run, check: cmb.Check},
	{name: "timewarp", run: timewarp.Run},
	{name: "stepped", run: stepped.Run},
	{name: "ddr", run: ddr.Run, check: cmb.CheckClocks},
	{name: "lease"}, // it has no loop for an LP to run; see Monitor.Master
}

// Kernels returns the kernels' names.
func Kernels() (names []string) {
	for _, k := range kernels {
		names = append(names, k.name)
	}
	return names
}

func find(name string) (kernel, error) {
	i := slices.IndexFunc(kernels, func(k kernel) bool { return k.name == name })
	if i < 0 {
		return kernel{}, fmt.Errorf("there is no kernel %q", name)
	}
	return kernels[i], nil
}

// Model is a checked model.
type Model = lp.Model

// Bind checks a model and hides its types.
func Bind[S, E any](m sim.Model[S, E]) (*Model, error) { return lp.Bind(m) }

// Host is the node that LPs run on.
type Host = core.Host

// Work runs the LPs of one node, given what Monitor.Input returned.
func Work(ctx context.Context, model *Model, input []byte, host Host) error {
	plan := new(core.Plan)
	if err := msgpack.Unmarshal(input, plan); err != nil {
		return fmt.Errorf("reading the plan of the run: %w", err)
	}
	if plan.Placement != nil && len(plan.Placement) != model.Entities {
		return fmt.Errorf("the model has %d entities here and %d in the monitor", model.Entities, len(plan.Placement))
	}
	k, err := find(plan.Kernel)
	if err != nil {
		return err
	}
	layout := core.NewLayout(plan)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var running sync.WaitGroup
	for i := range plan.LPsPerNode {
		running.Go(func() {
			self := uint32(host.Node*plan.LPsPerNode + i)
			err := fmt.Errorf("LP %d stopped inside the model, as by runtime.Goexit", self)
			defer func() {
				if err != nil {
					cancel(err)
				}
			}()
			err = core.Run(ctx, model, layout, self, host, k.run)
		})
	}
	running.Wait()
	return context.Cause(ctx)
}

// See the note on inlining in sync/internal/lp.
var _ = Bind[int, int]
