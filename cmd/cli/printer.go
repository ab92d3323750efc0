package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"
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

func (p *printer) present(outcome presentable) error {
	if p.json {
		return failed(outcome.JSON(os.Stdout))
	}
	return failed(outcome.Text(os.Stdout))
}

func (p *printer) defineJSON(f *pflag.FlagSet) {
	f.BoolVar(&p.json, "json", false, "print one JSON object instead of tables")
}

func note(text string) { fmt.Fprintln(os.Stderr, "tram: note:", text) }
