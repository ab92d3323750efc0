package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/internal/report"
)

const syncUsage = "the `kernel`: auto, seq, stepped, sped, cmb, ddr, timewarp or lease"

// newRunRequest is the request of a single run, which alone can have checkpoints
// and an event log.
func newRunRequest(m Model) *request {
	r := newRequest(m, "auto", syncUsage)
	r.flags.StringVar(&r.eventLog, "events-log", "", "write every committed event to this CSV `file`")
	r.flags.StringVar(&r.checkpoints.Dir, "checkpoint", "", "save the run in this `directory`, for tram resume, and survive a lost node")
	durationFlag(r.flags, &r.checkpoints.Every, "checkpoint-every", 30*time.Second, "the wall time between checkpoints")
	r.flags.BoolVar(&r.checkpoints.Overwrite, "overwrite", false, "replace another run's checkpoint")
	return r
}

// label is what the command keeps in a checkpoint. It is part of the file format.
type label struct {
	Config    report.Config     `json:"config"`
	Directory string            `json:"directory"` // that the paths in Config are relative to
	Inputs    map[string][]byte `json:"inputs"`
}

// planCheckpoints completes the trial's options.
func (t *trial) planCheckpoints() (err error) {
	c := t.checkpoints
	if err := t.env.onlyIf(c.Dir != "", "--checkpoint", "checkpoint-every", "overwrite"); err != nil || c.Dir == "" {
		return err
	}
	if c.Every <= 0 {
		return fmt.Errorf("--checkpoint-every is %v; it must be above 0", c.Every)
	}
	l := label{t.config(string(t.options.Kernel), t.lps), t.directory, t.inputs}
	if t.lps == 0 {
		l.Config["lps"] = null
	}
	if l.Directory == "" {
		l.Directory, _ = os.Getwd() // without it, paths are relative to wherever the run is resumed
	}
	c.Model = t.model.Name
	c.Label, err = json.Marshal(l)
	t.options.Checkpoints = c
	return err
}

// advise adds the next step to an error about checkpoints.
func advise(err error, dir string) error {
	if _, saved := errors.AsType[*tram.Interruption](err); saved {
		return fmt.Errorf("%w; go on with: tram resume %s", err, dir)
	}
	if errors.Is(err, tram.ErrCheckpointExists) {
		return fmt.Errorf("%w; go on with that by tram resume %s, or replace it with --overwrite", err, dir)
	}
	return err
}

func resumeCommand(models []Model) *cobra.Command {
	// These are the engine's flags alone. The model is known only from the checkpoint.
	given := newRunRequest(Model{Name: "resume DIR", Define: func(*pflag.FlagSet) Builder { return nil }})
	var dir string
	c := modelCommand(given, func(ctx context.Context, _ *request, s *printer) error {
		r, err := reopen(models, dir, given.flags)
		if err != nil {
			return err
		}
		return run(ctx, r, s)
	})
	c.Short = "Go on with a run from its checkpoint"
	c.Long = c.Short + ".\n\nA flag that is not given keeps its saved value, not the default shown here."
	c.Example = `  tram run torus --size 90x90 --until 1e6 --machine 4 --sync timewarp --checkpoint run1
  tram resume run1
  tram resume run1 --sync seq --until 2e6`
	c.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New("tram resume takes one argument, the checkpoint directory")
		}
		dir = args[0]
		return nil
	}
	for _, name := range []string{"seed", "checkpoint", "overwrite"} {
		c.Flags().Lookup(name).Hidden = true
	}
	return c
}

// reopen returns the request of a saved run, with the flags that were given anew.
func reopen(models []Model, dir string, given *pflag.FlagSet) (*request, error) {
	if given.Changed("checkpoint") || given.Changed("overwrite") {
		return nil, fmt.Errorf("a resumed run keeps its checkpoints in %s; copy that directory to keep them elsewhere", dir)
	}
	saved, err := tram.ReadCheckpoint(dir)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(models, func(m Model) bool { return m.Name == saved.Model })
	var l label
	if i < 0 || json.Unmarshal(saved.Label, &l) != nil || l.Config == nil {
		return nil, fmt.Errorf("cannot resume %s: it was saved by another program, with the model %q", dir, saved.Model)
	}
	r := newRunRequest(models[i])
	if err := r.restore(l, given); err != nil {
		return nil, fmt.Errorf("cannot resume %s: %w", dir, err)
	}
	r.checkpoints.Resume = true
	return r, r.flags.Set("checkpoint", dir)
}

func (r *request) restore(l label, given *pflag.FlagSet) error {
	values := map[string]string{}
	for key, raw := range l.Config {
		text := string(raw)
		if _ = json.Unmarshal(raw, &text); key != "model" && key != "overwrite" && string(raw) != "null" { // only a string changes text
			values[strings.ReplaceAll(key, "_", "-")] = text
		}
	}
	for _, name := range []string{"machine", "mapping"} {
		path := filepath.Join(l.Directory, values[name])
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && filepath.Ext(path) != "" {
			values[name] = path
		}
	}
	if kernel, err := tram.ParseKernel(given.Lookup("sync").Value.String()); err == nil && given.Changed("sync") {
		for _, f := range kernelFlags {
			if f.kernel != kernel {
				delete(values, f.name)
			}
		}
		if kernel == tram.Seq || kernel == tram.Stepped {
			// The saved machine's files and hosts need not exist here.
			delete(values, "machine")
			delete(values, "mapping")
		}
	}
	given.VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			values[f.Name] = f.Value.String()
		}
	})
	for name, value := range values {
		if err := r.flags.Set(name, value); err != nil {
			return fmt.Errorf("its setting --%s: %w", name, err)
		}
	}
	if l.Inputs != nil {
		r.inputs = l.Inputs
	}
	if info, err := os.Stat(l.Directory); err == nil && info.IsDir() {
		r.directory = l.Directory
	}
	return nil
}
