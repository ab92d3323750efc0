package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/internal/clusterflags"
	"github.com/tramsim/tram/internal/report"
	"github.com/tramsim/tram/mapping"
	"github.com/tramsim/tram/node"
	"github.com/tramsim/tram/sim"
)

// request is a model with its flags and those of the engine: the settings of a run.
type request struct {
	model   Model
	flags   *pflag.FlagSet
	builder Builder
	inputs  map[string][]byte // the files that the model has read

	machine       machineFlags
	sync, mapping string
	migrate       bool
	lps           int
	cluster       clusterflags.Values
	until         float64
	seed          uint64
	work          time.Duration
	tuning        tram.Tuning
	checkpoints   tram.Checkpoints
	eventLog      string
	directory     string // that outputs are relative to, if not the working one
}

// newModelRequest has only the flags that affect the results.
func newModelRequest(m Model) *request {
	r := &request{model: m, flags: pflag.NewFlagSet(m.Name, pflag.ContinueOnError), inputs: map[string][]byte{}, until: m.Until, seed: 1}
	f := r.flags
	f.SortFlags = false
	r.builder = m.Define(f)
	floatFlag(f, &r.until, "until", "the simulated time from which events do not run")
	f.Var(seedValue{&r.seed}, "seed", "the seed of all random streams")
	return r
}

func newRequest(m Model, sync, syncUsage string) *request {
	r := newModelRequest(m)
	f := r.flags
	f.StringVar(&r.sync, "sync", sync, syncUsage)
	r.machine.define(f, clusterflags.Machine())
	r.machine.links.Define(f)
	intFlag(f, &r.lps, "lps", "logical processes on each node (default 1, unless tram is to choose)")
	f.StringVar(&r.mapping, "mapping", "block", "how entities are placed: "+strings.Join(mapping.Names(), ", ")+" or a file")
	f.BoolVar(&r.migrate, "migrate", false, "move entities nearer to their partners and off slow nodes, when that pays")
	durationFlag(f, &r.work, "work", 0, "synthetic CPU work added to each event, such as 10us")
	tuningFlags(f, &r.tuning)
	r.cluster.Define(f)
	return r
}

// trial is a request with its model built, good for one run.
type trial struct {
	*request
	env        *Env
	simulation *tram.Simulation
	options    tram.Options
	timelines  bool // record them
}

func (r *request) newEnv(mute bool) *Env {
	return &Env{directory: r.directory, flags: r.flags, until: r.until, inputs: r.inputs, unused: map[string]bool{}, chosen: map[string]string{}, mute: mute}
}

// options checks the engine's flags, other than --sync and --until.
func (r *request) options() (tram.Options, error) {
	if r.flags.Changed("lps") && r.lps < 1 {
		return tram.Options{}, fmt.Errorf("--lps is %d; it must be at least 1", r.lps)
	}
	machine, err := r.machine.graph()
	if err != nil {
		return tram.Options{}, err
	}
	cluster, err := r.cluster.Cluster()
	return tram.Options{Machine: machine, Cluster: cluster, LPs: r.lps, Mapping: r.mapping, Migrate: r.migrate, Seed: r.seed, Work: r.work, Tuning: r.tuning}, err
}

// build makes the model. The caller must discard the trial's env.
func (r *request) build(o tram.Options, mute bool) (t *trial, err error) {
	if r.flags.Changed("until") && r.until <= 0 {
		return nil, fmt.Errorf("--until is %v; it must be above 0", r.until)
	}
	if tasks := node.Tasks(); tasks > 1 && r.flags.Changed("machine") && o.Machine.Len() == 1 && o.Kernel != tram.Seq && o.Kernel != tram.Stepped {
		return nil, fmt.Errorf("the launcher started %d tasks, but the machine has 1 node; each task is one node", tasks)
	}
	env := r.newEnv(mute)
	defer func() {
		if err != nil {
			env.discard()
		}
	}()
	s, err := r.builder(env)
	if err != nil {
		return nil, err
	}
	ticks := math.Ceil(env.until * float64(s.Unit()))
	if ticks >= float64(sim.Never) {
		return nil, fmt.Errorf("--until is %v; this model's time ends at %.4g", env.until, float64(sim.Never/s.Unit()))
	}
	o.Until = sim.Time(ticks)
	if o.Recipe, err = r.recipe(); err != nil {
		return nil, err
	}
	return &trial{request: r, env: env, simulation: s, options: o}, nil
}

// config lists every setting. One that has no effect is null.
func (t *trial) config(sync string, lps int) report.Config {
	config := report.Config{"model": quote(t.model.Name)}
	t.flags.VisitAll(func(f *pflag.Flag) {
		text, kind := cmp.Or(t.env.chosen[f.Name], f.Value.String()), f.Value.Type()
		value := quote(text)
		owner, owned := kernelOf(f.Name)
		switch list, isList := f.Value.(pflag.SliceValue); {
		case owned && !slices.Contains(strings.Split(sync, ","), string(owner)), t.env.unused[f.Name] || text == "":
			value = null
		case isList:
			value = quote(strings.Join(list.GetSlice(), ","))
		case json.Valid([]byte(text)) && (kind == "bool" || strings.Contains(kind, "int") || strings.HasPrefix(kind, "float")):
			value = json.RawMessage(text)
		}
		config[strings.ReplaceAll(f.Name, "-", "_")] = value
	})
	config["sync"], config["lps"], config["until"] = quote(sync), fmt.Append(nil, lps), null
	if t.env.until > 0 {
		config["until"] = json.RawMessage(floatValue{to: &t.env.until}.String())
	}
	return config
}

var null = json.RawMessage("null")

func quote(s string) json.RawMessage {
	quoted, _ := json.Marshal(s) // a string always can be
	return quoted
}
