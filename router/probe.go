package router

import (
	"io"
	"sync/atomic"
)

// An ear notes that bytes have arrived on a link that leaves the host.
type ear struct {
	io.Reader
	heard, pinging atomic.Bool
}

func (e *ear) Read(p []byte) (int, error) {
	n, err := e.Reader.Read(p)
	if n > 0 {
		e.heard.Store(true)
	}
	return n, err
}

// Probe returns the neighbours on other hosts from which nothing has come since
// the last call, and asks each of them for a sign of life. It does not wait, and
// what it sends is not counted as frames. Call it only after Start.
func (r *Router) Probe() (quiet []int) {
	for _, l := range r.links {
		e := l.ear
		if e == nil {
			continue
		}
		if !e.heard.Swap(false) {
			quiet = append(quiet, l.peer)
		}
		if !e.pinging.Swap(true) {
			go func() {
				_, _ = l.session.Ping() // it ends with the session, whose failure accept reports
				e.pinging.Store(false)
			}()
		}
	}
	return quiet
}
