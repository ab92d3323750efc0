//go:build unix

package launch

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"syscall"
)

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
