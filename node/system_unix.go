//go:build unix

package node

import (
	"errors"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"sync"
	"syscall"
)

// private reports whether a file is this user's, and closed to all others.
func private(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(stat.Uid) == os.Geteuid() && info.Mode().Perm()&0o077 == 0
}

// inheritedSocket takes over a descriptor that a launcher left open.
func inheritedSocket(fd int) (net.Conn, error) {
	var stat syscall.Stat_t
	if err := syscall.Fstat(fd, &stat); err != nil || stat.Mode&syscall.S_IFMT != syscall.S_IFSOCK {
		return nil, errors.New("the launcher's socket is not open")
	}
	f := os.NewFile(uintptr(fd), "launcher")
	conn, err := net.FileConn(f)
	return conn, errors.Join(err, f.Close())
}

// detach keeps the terminal's signals from cmd, and makes its context end
// whatever it has started too.
func detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

var (
	suspendable  sync.Map // of *watch
	catchSuspend sync.Once
)

// announceSuspension tells w's nodes of a Ctrl-Z, which does not reach other
// hosts, until stop is called. Go cannot give the signal back to the system, so
// the handler stays.
func announceSuspension(w *watch) (stop func()) {
	tell := func(k kind) {
		for key := range suspendable.Range {
			key.(*watch).tell(k)
		}
	}
	catchSuspend.Do(func() {
		signals := make(chan os.Signal, 2)
		signal.Notify(signals, syscall.SIGTSTP, syscall.SIGCONT)
		go func() {
			for s := range signals {
				if s == syscall.SIGCONT {
					tell(kindResume)
					continue
				}
				tell(kindPause)
				_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP) // a process may always signal itself
			}
		}()
	})
	suspendable.Store(w, true)
	return func() { suspendable.Delete(w) }
}
