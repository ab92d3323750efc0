// Package cli is the tram command. A program that calls Main with models of its
// own gets every command, kernel and machine for them.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/internal/clusterflags"
	"github.com/tramsim/tram/internal/errand"
	"github.com/tramsim/tram/internal/ping"
	"github.com/tramsim/tram/internal/suggest"
)

// Exit codes.
const (
	exitFailed = 1
	exitUsage  = 2
)

// Main runs the command line, with what is built in and any additions, and exits.
// Call it before anything else: worker processes start here too.
func Main(additions ...Addition) {
	c, err := newCatalog(additions)
	if err != nil {
		fmt.Fprintln(os.Stderr, "tram:", err)
		os.Exit(exitUsage)
	}
	models := c.models
	clusterflags.Export(os.Args[1:])
	errand.Learn(ping.Errand, poolErrand(models))
	tram.ServeIfWorker(func(recipe []byte) (*tram.Simulation, error) { return rebuild(models, recipe) })
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		s := <-signals
		signal.Stop(signals) // a second one ends the process at once
		cancel(fmt.Errorf("interrupted by a signal (%v)", s))
	}()
	os.Exit(execute(ctx, models, os.Args[1:]))
}

// failure is an error of a command that had understood its input.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// failed marks an error as a failed run, unless it blames the input. Errors that
// are not marked, such as those of flag parsing, are bad usage.
func failed(err error) error {
	if _, input := errors.AsType[*tram.InputError](err); err == nil || input {
		return err
	}
	return failure{err}
}

func execute(ctx context.Context, models []Model, args []string) int {
	root := group(programName(), "Simulate networks and other models on a machine of TCP-linked processes", "command",
		runCommand(models), resumeCommand(models), joinCommand(models), compareCommand(models), checkCommand(models),
		experimentCommand(models), sweepCommand(models), predictCommand(models),
		topoCommand(), mapCommand(models), pingCommand(), benchCommand(), versionCommand())
	root.Example = `  tram run torus --size 16x16 --load 50
  tram compare torus --size 32x32 --load 50 --machine torus:2x2
  tram run phold --sync timewarp --machine ring:4 --json`
	root.SilenceErrors, root.SilenceUsage, root.Version = true, true, version()
	root.SetFlagErrorFunc(explainFlagError)
	root.SetGlobalNormalizationFunc(normalize)
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "tram:", strings.ReplaceAll(err.Error(), "\n", "; "))
	if _, ok := errors.AsType[failure](err); ok {
		return exitFailed
	}
	return exitUsage
}

// programName is what the help calls this program, which may be a user's own.
func programName() string {
	name := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe")
	if strings.ContainsAny(name, " \t") {
		return "tram" // cobra would take the first word for the name
	}
	return name
}

// group returns a command that only holds others, which are of some kind.
func group(use, short, kind string, members ...*cobra.Command) *cobra.Command {
	c := &cobra.Command{Use: use, Short: short, Args: cobra.ArbitraryArgs}
	c.FParseErrWhitelist.UnknownFlags = true // a mistyped member is the cause, not its flags
	var names []string
	for _, m := range members {
		names = append(names, m.Name())
	}
	c.RunE = func(c *cobra.Command, args []string) error {
		if len(args) > 0 {
			return suggest.Unknown(kind, args[0], names)
		}
		return fmt.Errorf("name a %s: %s; see %s --help", kind, strings.Join(names, ", "), c.CommandPath())
	}
	c.AddCommand(members...)
	return c
}

// normalize lets a flag be written as its key in the JSON is.
func normalize(_ *pflag.FlagSet, name string) pflag.NormalizedName {
	return pflag.NormalizedName(strings.ReplaceAll(name, "_", "-"))
}

func explainFlagError(c *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		c.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
		word := unknown.GetSpecifiedName()
		if group := unknown.GetSpecifiedShortnames(); group != "" {
			word = group
		}
		if name, ok := suggest.Nearest(word, names); ok {
			return fmt.Errorf("%w; did you mean --%s?", err, name)
		}
		return fmt.Errorf("%w; see %s --help", err, c.CommandPath())
	}
	return err
}

func noArguments(c *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s does not take the argument %q; see --help", c.CommandPath(), args[0])
	}
	return nil
}
