package router

import (
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// An alarm sleeps precisely without spinning. An idle Go runtime waits in epoll,
// whose timeout is in whole milliseconds, so a timerfd ends that wait on time.
// A busy runtime seldom looks at epoll but checks its own timers at every
// switch, so the read has a deadline as well.
type alarm struct {
	file *os.File // nil if the system refused a timerfd
	raw  syscall.RawConn
}

func newAlarm() *alarm {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return new(alarm)
	}
	a := &alarm{file: os.NewFile(uintptr(fd), "timerfd")}
	a.raw, _ = a.file.SyscallConn() // fails only for a nil file
	return a
}

// wait reports whether t came before stop, and with it the alarm, was closed.
func (a *alarm) wait(t time.Time, stop <-chan struct{}) bool {
	if left := time.Until(t); left > 0 && a.file != nil && a.set(left) && a.file.SetReadDeadline(t) == nil {
		var expirations [8]byte
		_, _ = a.file.Read(expirations[:]) // however it ends, the plain sleep makes up the rest
	}
	return sleepUntil(t, stop)
}

func (a *alarm) set(after time.Duration) (ok bool) {
	_ = a.raw.Control(func(fd uintptr) {
		ok = unix.TimerfdSettime(int(fd), 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(after))}, nil) == nil
	})
	return ok
}

func (a *alarm) close() {
	if a.file != nil {
		_ = a.file.Close()
	}
}
