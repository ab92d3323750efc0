package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/tramsim/tram"
)

func joinCommand(models []Model) *cobra.Command {
	c := &cobra.Command{
		Use: "join [TICKET]", Short: "Add this process, as a worker, to a run under --sync lease",
		Example: `  tram run phold --work 50us --sync lease --machine 2 --ticket run.ticket
  tram join run.ticket`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return errors.New("tram join takes at most one argument, the run's ticket file")
			}
			return nil
		},
		RunE: func(c *cobra.Command, args []string) error {
			ticket := ""
			if len(args) > 0 {
				ticket = args[0]
			}
			err := tram.Join(c.Context(), ticket, func(recipe []byte) (*tram.Simulation, error) {
				fmt.Fprintln(os.Stderr, "tram: joined the run")
				return rebuild(models, recipe)
			})
			if err == nil {
				fmt.Fprintln(os.Stderr, "tram: the run has ended")
			}
			return failed(err)
		},
	}
	c.Long = c.Short + `.

TICKET is the file that the run names when it starts. Without it, the one live run
with a ticket in $TRAM_RENDEZVOUS or ~/.tram is joined. The model and its input files
come from the run. The worker may be ended at any time, and exits 0 when the run ends.`
	return c
}
