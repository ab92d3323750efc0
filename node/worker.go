package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/tramsim/tram/internal/wire"
)

const (
	// workerVariable marks a worker's environment. It holds nothing secret.
	workerVariable = "TRAM_WORKER"

	maxTicket = 64 << 10

	serveHint = "main (or TestMain) must begin by calling Serve if IsWorker reports true"
)

var isWorker = os.Getenv(workerVariable) != ""

// IsWorker reports whether this process is to call Serve: a monitor started it,
// or it is a task of srun or mpirun other than rank 0.
//
// In rank 0 the first call waits for the other tasks, so that they see it exit
// even if it never calls Run. They meet in the folder $TRAM_RENDEZVOUS, which
// all must share; the default is ~/.tram, or on one host the temporary folder.
func IsWorker() bool {
	j := thisJob()
	if j.size > 1 && j.rank == 0 {
		_, _ = thisCrew() // Run reports a failure
	}
	return isWorker || j.rank > 0
}

// Serve makes this worker process a node that runs p, and exits when the run
// ends or the monitor dies or falls silent, whatever p is doing. A launcher's
// task serves one run after another until rank 0 exits. Serve does not return.
func Serve(p Program) {
	if err := serve(p); err != nil {
		fmt.Fprintln(os.Stderr, "tram worker:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

// A terminal signals the whole process group, and Slurm every task. Ending the
// run is the monitor's job, and a worker that died first would take the blame.
// The signals are caught rather than ignored, which children would inherit.
func leaveSignalsToMonitor() { signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM) }

func serve(p Program) error {
	if j := thisJob(); j.rank > 0 {
		return j.assist()
	}
	if !isWorker {
		return errors.New("this process was not started by a monitor; call Serve only if IsWorker reports true")
	}
	leaveSignalsToMonitor()

	// Processes that the program starts are not workers.
	if err := os.Unsetenv(workerVariable); err != nil {
		return err
	}
	m := &member{program: p}
	data, err := io.ReadAll(io.LimitReader(os.Stdin, maxTicket))
	if err == nil {
		err = wire.Unmarshal(data, &m.ticket)
	}
	if err != nil {
		return fmt.Errorf("%s is set, but standard input holds no ticket from a monitor: %w", workerVariable, err)
	}
	return m.join(context.Background())
}
