package cli

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/internal/job"
	"github.com/tramsim/tram/internal/report"
)

// presentable is the outcome of a command.
type presentable interface {
	Text(io.Writer) error
	JSON(io.Writer) error
}

// printer holds the flags that shape what a command prints, not what it runs.
type printer struct {
	json     bool
	profiler profiler
}

func (s *printer) present(p presentable) error {
	if s.json {
		return failed(p.JSON(os.Stdout))
	}
	return failed(p.Text(os.Stdout))
}

// modelCommand returns the command that does something with one model.
func modelCommand(r *request, do func(context.Context, *request, *printer) error) *cobra.Command {
	s := new(printer)
	c := &cobra.Command{
		Use: r.model.Name, Short: r.model.Summary, Example: r.model.Examples, Args: noArguments,
		RunE: func(c *cobra.Command, _ []string) error {
			if err := s.profiler.start(); err != nil {
				return err
			}
			defer s.profiler.discard()
			if err := do(c.Context(), r, s); err != nil {
				return err
			}
			return failed(s.profiler.finish())
		},
	}
	c.Flags().SortFlags = false
	c.Flags().AddFlagSet(r.flags)
	s.defineJSON(c.Flags())
	c.Flags().StringVar(&s.profiler.path, "cpuprofile", "", "write a CPU profile of the monitor and all workers to this `file`")
	return c
}

func runCommand(models []Model) *cobra.Command {
	var members []*cobra.Command
	for _, m := range models {
		members = append(members, modelCommand(newRunRequest(m), run))
	}
	c := group("run MODEL", "Run a model", "model", members...)
	c.Example = `  tram run torus
  tram run torus --size 32x32 --load 70 --sync cmb --machine torus:2x2
  tram run phold --entities 65536 --until 50 --json`
	return c
}

// trial builds the model for the one kernel that --sync names.
func (r *request) trial() (*trial, error) {
	o, err := r.options()
	if err != nil {
		return nil, err
	}
	if o.Kernel, err = tram.ParseKernel(r.sync); err != nil {
		return nil, err
	}
	if err := r.checkTuning(o.Kernel); err != nil {
		return nil, err
	}
	return r.build(o, false)
}

func run(ctx context.Context, r *request, s *printer) error {
	t, err := r.trial()
	if err != nil {
		return err
	}
	defer t.env.discard()
	if r.flags.Changed("events-log") {
		if t.options.EventLog, err = t.env.Create(r.eventLog); err != nil {
			return err
		}
	}
	if err := t.planCheckpoints(); err != nil {
		return err
	}
	result, err := t.run(ctx, s)
	if err != nil {
		return advise(err, r.checkpoints.Dir)
	}
	if err := t.env.commit(); err != nil {
		return failed(err)
	}
	return s.present(result)
}

func (t *trial) run(ctx context.Context, s *printer) (report.Run, error) {
	o := t.options
	bar := newProgress(string(o.Kernel), o.Until)
	defer bar.close()
	o.Progress = bar.callback()
	o.Notify = func(line string) {
		bar.clear()
		fmt.Fprintln(os.Stderr, "tram:", line)
	}
	run, err := t.simulate(ctx, o, s.profiler.callback())
	return run, failed(err)
}

// simulate runs the model in silence, unless the options say otherwise.
func (t *trial) simulate(ctx context.Context, o tram.Options, workerProfile func([]byte)) (run report.Run, err error) {
	taps := job.Taps{WorkerProfile: workerProfile}
	if t.timelines {
		taps.Timelines = func(lines []job.Timeline) { run.Timelines = lines }
	}
	if run.Result, err = t.simulation.Run(job.Tapped(ctx, taps), o); err != nil {
		return run, err
	}
	run.Config, run.Unit = t.config(string(o.Kernel), len(run.LPs)/run.Nodes), t.simulation.Unit()
	return run, nil
}
