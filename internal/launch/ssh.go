package launch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/vmihailenco/msgpack/v5"
)

const (
	// By default sshd begins to drop callers when ten have yet to log in.
	loginsAtOnce = 6

	maxHeldOutput = 4 << 10
)

// A remote is a node in a worker process that ssh starts on another host.
type remote struct {
	apart
	ctx    context.Context
	cancel context.CancelFunc
	cmd    *exec.Cmd
	host   string

	logins   chan struct{} // one for each in progress on the host
	loggedIn func()

	mu      sync.Mutex
	held    []byte // ssh's output, which explains a failure to start
	arrived bool
}

func launchRemote(ctx context.Context, c Cluster, t Ticket, name, host string, logins chan struct{}) (Instance, error) {
	path := c.RemotePath
	if path == "" {
		var err error
		if path, err = os.Executable(); err != nil {
			return nil, err
		}
	}
	data, err := msgpack.Marshal(t)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	r := &remote{ctx: ctx, cancel: cancel, host: host, logins: logins, loggedIn: sync.OnceFunc(func() { <-logins })}
	r.cmd = exec.CommandContext(ctx, c.SSH[0], sshArguments(c, host, path, name)...)
	r.cmd.Stdin, r.cmd.Stdout, r.cmd.Stderr = bytes.NewReader(data), r, r
	r.cmd.WaitDelay = time.Second // a master connection may keep the pipes open
	detach(r.cmd)
	return r, nil
}

// sshArguments puts the user's options first, as ssh keeps the first value of each.
func sshArguments(c Cluster, host, path, name string) []string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		path = "./" + rest // a command starts in the home folder
	}
	return slices.Concat(c.SSH[1:], []string{
		"-T", "-o", "BatchMode=yes", "-o", fmt.Sprintf("ConnectTimeout=%.0f", math.Ceil(c.Timeout.Seconds())),
		"--", host, fmt.Sprintf("exec env %s=1 %s worker %s", workerVariable, shellQuote(path), shellQuote(name)),
	})
}

func shellQuote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }

func (r *remote) wait() error {
	select {
	case r.logins <- struct{}{}:
		defer r.loggedIn()
	case <-r.ctx.Done():
		return context.Cause(r.ctx)
	}
	err := r.cmd.Run()
	if errors.Is(err, exec.ErrWaitDelay) {
		err = nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	switch said := strings.Join(strings.Fields(string(r.held)), " "); {
	case r.arrived && err == nil:
		return nil
	case r.arrived:
		return fmt.Errorf("its worker process on host %s died, or ssh did (%w)", r.host, err)
	case err == nil:
		return fmt.Errorf("what ssh started on host %s ended without calling the monitor, saying %q", r.host, said)
	case said == "":
		return fmt.Errorf("ssh could not start it on host %s: %w", r.host, err)
	default:
		return fmt.Errorf("ssh could not start it on host %s: %s (%w)", r.host, said, err)
	}
}

// Write holds ssh's output back until the node has called the monitor.
func (r *remote) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.arrived {
		_, _ = os.Stderr.Write(p) // a closed stderr is no reason to end a node
	} else {
		r.held = append(r.held, p...)
		r.held = r.held[max(0, len(r.held)-maxHeldOutput):]
	}
	return len(p), nil
}

func (r *remote) Arrive() {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, _ = os.Stderr.Write(r.held)
	r.arrived, r.held = true, nil
	go r.loggedIn()
}

// Kill ends ssh. The worker ends with its connection to the monitor.
func (r *remote) Kill() { r.cancel() }

// sshClientFirst moves the address from which ssh came to the front of hosts,
// as it is known to be on a network that leads here.
func sshClientFirst(hosts []string) []string {
	client, _, _ := strings.Cut(os.Getenv("SSH_CONNECTION"), " ")
	if i := slices.Index(hosts, client); i > 0 {
		return slices.Concat(hosts[i:i+1], hosts[:i], hosts[i+1:])
	}
	return hosts
}
