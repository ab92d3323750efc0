package tram

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/tramsim/tram/internal/job"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/topologies"
)

// VerifyOptions says how far Verify goes.
type VerifyOptions struct {
	Seed  uint64
	Until sim.Time // as in Options
	// Events ends the check after about this many. Zero means 100,000.
	Events int
	// Recipe, if set, makes the nodes worker processes, as in Options. That also
	// parts entities from package-level variables.
	Recipe []byte
}

// Verification tells what Verify tried.
type Verification struct {
	Events int
	Passed []string // the trials, in words
}

// A Divergence is the first call of a model that did not do the same in two runs.
type Divergence struct {
	Entity sim.ID
	At     sim.Time

	text string
}

func (d *Divergence) Error() string { return d.text }

// A trial is one way of running a model that must change nothing.
type trial struct {
	how, suspects string
	audit         job.Audit
	options       Options
}

// Verify looks for the mistakes that make a model's results depend on how it is
// run: a variable outside its entities' states, math/rand, the order of a map,
// memory shared between entities, a broken promise. It runs the model in several
// ways, building it anew for each run and each node, and compares every call with
// that of a plain run. Its error is a *Divergence, or the model's own fault.
func Verify(ctx context.Context, build func() (*Simulation, error), o VerifyOptions) (*Verification, error) {
	if o.Events < 0 {
		return nil, &InputError{fmt.Errorf("the number of events to check is %d; it cannot be negative", o.Events)}
	}
	var building sync.Mutex // the nodes of a trial all build at once
	buildChecked := func() (*Simulation, error) {
		building.Lock()
		defer building.Unlock()
		s, err := build()
		if err == nil && !s.built() {
			err = errUnbuilt
		}
		return s, err
	}
	v := &verifier{build: buildChecked, base: Options{Kernel: Seq, Seed: o.Seed, Until: o.Until}}
	if err := v.runBaseline(ctx, cmp.Or(o.Events, 100_000)); err != nil {
		return nil, err
	}
	machine, err := topologies.Parse("line:3")
	if err != nil {
		return nil, err
	}
	apart := Options{Machine: machine, Mapping: "round-robin", Recipe: o.Recipe, rebuild: buildChecked}
	under := func(k Kernel, t Tuning) Options {
		apart.Kernel, apart.Tuning = k, t
		return apart
	}
	const hidden, shared = "a variable outside the entity's state that the handler changes, such as a counter or a math/rand source",
		"state shared between entities, through a variable or a slice or map that several hold"
	trials := []trial{
		{"the model is run a second time", "math/rand, the clock, the order of a map, or a package-level variable", job.Weighed, Options{Kernel: Seq}},
		{"each event is tried on a copy of its entity first", hidden + "; or " + shared, job.Rehearsed, Options{Kernel: Seq}},
		{"the entities are spread over three nodes", shared, job.Weighed, under(DDR, Tuning{})},
		{"Time Warp rolls entities back", hidden, job.Weighed, under(TimeWarp, Tuning{})},
	}
	result := new(Verification)
	for _, t := range trials {
		if err := v.try(ctx, t); err != nil {
			return nil, err
		}
		result.Passed = append(result.Passed, t.how)
	}
	for _, c := range v.calls {
		if !c.Init {
			result.Events++
		}
	}
	return result, nil
}

type placedCall struct {
	at     sim.Time
	entity sim.ID
	job.Call
}

type verifier struct {
	build  func() (*Simulation, error)
	s      *Simulation // of the baseline
	base   Options
	calls  []placedCall
	digest string // empty if the baseline was cut short
}

var errEnough = errors.New("enough events")

func (v *verifier) runBaseline(ctx context.Context, events int) (err error) {
	if v.s, err = v.build(); err != nil {
		return err
	}
	r, err := v.s.audited(job.Weighed, func(at sim.Time, entity sim.ID, c job.Call) error {
		if n := len(v.calls); events <= 0 && n > 0 && at > v.calls[n-1].at {
			v.base.Until = at
			return errEnough
		}
		if v.calls = append(v.calls, placedCall{at, entity, c}); !c.Init {
			events--
		}
		return nil
	}).Run(ctx, v.base)
	if err == nil {
		v.digest = r.Digest
	} else if !errors.Is(err, errEnough) {
		return err
	}
	return nil
}

func (v *verifier) try(ctx context.Context, t trial) error {
	s, err := v.build()
	if err != nil {
		return err
	}
	seen := 0
	t.options.Seed, t.options.Until = v.base.Seed, v.base.Until
	r, err := s.audited(t.audit, func(at sim.Time, entity sim.ID, c job.Call) error {
		got := placedCall{at, entity, c}
		if seen++; seen > len(v.calls) {
			return v.diverge(t, got, "it should not have come")
		}
		return v.compare(t, v.calls[seen-1], got)
	}).Run(ctx, t.options)
	if _, diverged := errors.AsType[*Divergence](err); diverged {
		return err
	}
	switch {
	case err != nil:
		return fmt.Errorf("when %s: %w", t.how, err)
	case seen < len(v.calls):
		return v.diverge(t, v.calls[seen], "it never came")
	case v.digest == "":
		v.digest = r.Digest
	case v.digest != r.Digest:
		return fmt.Errorf("when %s, every event does the same but Unfinished or Finish records something else; look for %s", t.how, t.suspects)
	}
	return nil
}

func (v *verifier) compare(t trial, want, got placedCall) error {
	var changes []string
	for _, aspect := range []struct {
		same bool
		name string
	}{{want.State == got.State, "left another state"}, {want.Sent == got.Sent, "sent other events"}, {want.Recorded == got.Recorded, "recorded other values"}} {
		if !aspect.same {
			changes = append(changes, aspect.name)
		}
	}
	switch got.State, got.Sent, got.Recorded = want.State, want.Sent, want.Recorded; {
	case got != want:
		return v.diverge(t, want, "another event came in its place")
	case changes != nil:
		return v.diverge(t, want, "it "+strings.Join(changes, " and "))
	}
	return nil
}

func (v *verifier) diverge(t trial, c placedCall, what string) error {
	call := fmt.Sprintf("on the event %.200s from entity %d", c.Event, c.Sender)
	if c.Init {
		call = "in Init"
	}
	return &Divergence{c.entity, c.at, fmt.Sprintf("entity %d at time %s, %s, diverges when %s: %s; look for %s",
		c.entity, v.s.timeText(int64(c.at)), call, t.how, what, t.suspects)}
}
