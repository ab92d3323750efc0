// Package underlay is what lies beneath the TLS of a connection between hosts. There a
// router polls the socket just as it does one that is not encrypted, and its node learns
// whether anything still gets through.
package underlay

import (
	"crypto/tls"
	"io"
	"net"
	"sync/atomic"
)

// A Conn is a socket whose reads go through Reader, which may be replaced while
// nobody is reading.
type Conn struct {
	net.Conn
	Reader io.Reader

	// Ping asks the far end for a sign of life, and waits for it or for the end of the
	// connection. Whoever speaks on the connection sets it, before any Probe.
	Ping func()

	heard, pinging atomic.Bool
}

// New returns a Conn that reads socket directly.
func New(socket net.Conn) *Conn { return &Conn{Conn: socket, Reader: socket} }

func (c *Conn) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if n > 0 {
		c.heard.Store(true)
	}
	return n, err
}

// Probe reports whether anything has come since the last call, and has more sent. It
// does not wait.
func (c *Conn) Probe() (heard bool) {
	heard = c.heard.Swap(false)
	if !c.pinging.Swap(true) {
		go func() {
			c.Ping()
			c.pinging.Store(false)
		}()
	}
	return heard
}

// Of returns the Conn beneath conn, or nil unless conn is TLS over one.
func Of(conn net.Conn) *Conn {
	secured, ok := conn.(*tls.Conn)
	if !ok {
		return nil
	}
	under, _ := secured.NetConn().(*Conn)
	return under
}

// Close closes conn at once. TLS itself would first write a farewell, and wait
// for seconds to do so on a link that has been cut.
func Close(conn net.Conn) error {
	if under := Of(conn); under != nil {
		return under.Close()
	}
	return conn.Close()
}
