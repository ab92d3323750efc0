package cli

import (
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tramsim/tram/internal/limits"
	"github.com/tramsim/tram/internal/study"
	"github.com/tramsim/tram/node"
)

func sweepCommand(models []Model) *cobra.Command {
	var members []*cobra.Command
	for _, m := range models {
		members = append(members, sweepModelCommand(m))
	}
	c := group("sweep MODEL", "Measure a model over a grid of settings, with confidence intervals", "model", members...)
	c.Long = c.Short + ".\n\n" + sweepHelp
	c.Example = `  tram sweep torus --load 5:100:5 -o out
  tram sweep torus --size 8x8,16x16 --rate 0.05:0.6:0.05 --seeds 10 -o out
  srun -n 64 tram sweep torus --size 32x32 --load 2:100:2 -o out`
	return c
}

const sweepHelp = `Each of the model's flags takes a list (4,32), a range (5:100:5) or one that grows
by a factor (1:64:x2). A value with commas of its own goes in square brackets.
Runs are sequential, and go side by side on all cores, or on all tasks under srun
or mpirun. Unless --warmup is given, the first fifth of each is discarded.`

// listValue gathers what is typed for a flag that is being swept.
type listValue struct {
	flag     string
	kind     string
	settings *study.Point
}

func (v listValue) Type() string   { return v.kind }
func (v listValue) String() string { return v.settings.Value(v.flag) }

func (v listValue) Set(text string) error {
	if before := v.String(); before != "" {
		text = before + "," + text
	}
	*v.settings = v.settings.With(v.flag, text)
	return nil
}

func sweepModelCommand(m Model) *cobra.Command {
	r, s, subject := newRequest(m, "", ""), new(printer), newSubject(m)
	model := subject.describe()
	var config study.SweepConfig
	var output string
	var workers int
	c := &cobra.Command{Use: m.Name, Short: m.Summary, Long: m.Summary + ".\n\n" + sweepHelp, Args: noArguments}
	f := c.Flags()
	f.SortFlags = false
	shorthand := "o"
	for _, described := range model.Flags {
		flag := *r.flags.Lookup(described.Name)
		if described.Role == study.Workload {
			if flag.Shorthand == shorthand {
				shorthand = ""
			}
			if flag.Value = (listValue{flag.Name, flag.Value.Type(), &config.Settings}); flag.Name == "warmup" {
				flag.DefValue = "a fifth of the run"
			} else if slices.Contains([]string{"0", "0s", "false", "[]"}, flag.DefValue) {
				flag.DefValue = ""
			}
			f.AddFlag(&flag)
		}
	}
	f.StringVarP(&output, ownName(r, "output"), shorthand, "", "the `folder` for the report, the tables and the plots")
	intFlag(f, &config.Seeds, ownName(r, "seeds"), "how many seeds to run each point with, counted up from --seed (default 5)")
	f.StringVar(&config.X, ownName(r, "x"), "", "the `flag` that runs along the plots (default: the load, or the one with most values)")
	f.StringSliceVar(&config.Figures, ownName(r, "plot"), nil, "the model's `figures` to show, separated by commas")
	intFlag(f, &workers, ownName(r, "parallel"), "how many runs go side by side (default: one for each core or task)")
	s.defineJSON(f)
	c.RunE = func(c *cobra.Command, _ []string) error {
		for _, count := range []struct {
			name    string
			n, most int
		}{{"seeds", config.Seeds, study.MaxRepeat}, {"parallel", workers, limits.MachineNodes}} {
			if name := ownName(r, count.name); f.Changed(name) && (count.n < 1 || count.n > count.most) {
				return fmt.Errorf("--%s is %d; it must be from 1 to %d", name, count.n, count.most)
			}
		}
		if tasks := node.Tasks(); tasks > 1 && workers != 0 && workers != tasks {
			return fmt.Errorf("the launcher started %d tasks, so %d runs go side by side, not %d", tasks, tasks, workers)
		} else if workers == 0 {
			workers = min(runtime.GOMAXPROCS(0), limits.MachineNodes)
		}
		sweep, err := study.NewSweep(model, config)
		if err != nil {
			return err
		}
		folder, err := openFolder(output)
		if err != nil {
			return err
		}
		defer folder.Close()
		results, err := sweep.Run(c.Context(), subject.pool(workers), folder, os.Stderr)
		return s.conclude(results, err, folder, output)
	}
	return c
}
