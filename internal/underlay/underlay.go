// Package underlay lets a router reach beneath a TLS connection, so that it can
// poll the socket just as it does one that is not encrypted.
package underlay

import (
	"crypto/tls"
	"io"
	"net"
)

// A Conn is a socket whose reads go through Reader, which may be replaced while
// nobody is reading.
type Conn struct {
	net.Conn
	Reader io.Reader
}

// New returns a Conn that reads socket directly.
func New(socket net.Conn) *Conn { return &Conn{Conn: socket, Reader: socket} }

func (c *Conn) Read(p []byte) (int, error) { return c.Reader.Read(p) }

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
