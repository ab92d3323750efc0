package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/tramsim/tram/internal/wire"
)

const (
	// workerVariable marks a worker's environment. It holds nothing secret.
	workerVariable = "TRAM_WORKER"

	maxTicket = 4 << 10

	serveHint = "main (or TestMain) must begin by calling Serve if IsWorker reports true"
)

var isWorker = os.Getenv(workerVariable) != ""

// IsWorker reports whether a monitor started this process to be a node.
func IsWorker() bool { return isWorker }

// Serve makes this worker process a node that runs p, and exits when the run
// ends or the monitor dies, whatever p is doing. It does not return.
func Serve(p Program) {
	if err := serve(p); err != nil {
		fmt.Fprintln(os.Stderr, "tram worker:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serve(p Program) error {
	if !isWorker {
		return errors.New("this process was not started by a monitor; call Serve only if IsWorker reports true")
	}
	// A terminal interrupts the whole process group. Ending the run is the
	// monitor's job, and a worker that died first would take the blame.
	signal.Ignore(os.Interrupt)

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
