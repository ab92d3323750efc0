package node

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"net"
	"slices"
	"sync"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/tramsim/tram/internal/underlay"
)

// A kind is a type of message on the control connection between the monitor
// and a node. They are listed in the order of a good run, which ends when the
// monitor closes the connection.
type kind uint8

const (
	kindHello  kind = iota // up: a hello
	kindSetup              // down: a setup
	kindInput              // down: Config.Input
	kindReady              // up: the node's links are wired
	kindStart              // down: all are ready
	kindReport             // up: what the program reported
	kindDone               // up: the program has returned nil
	kindStop               // down: all are done
	kindStats              // up: a router.Stats
	kindFailed             // up, at any time: the text of the node's own error
	kindWindUp             // down, at any time after the start: Config.Stop has been closed
	kindCutOff             // up, at any time: the same for a lost link, which is most likely another's fault

	// The rest travel on the connections for beats and to tasks.
	kindBeat   // down, and up in answer: the neighbours that the node has not heard
	kindPause  // down: the monitor is being suspended
	kindResume // down: it no longer is
	kindLaunch // down: an errand
	kindKill   // down: an errand
	kindEnded  // up: an errand
)

// A setup tells a node its surroundings.
type setup struct {
	Machine []byte
	Gates   []string // by node
	Cores   []float64
	Spin    []bool
}

type message struct {
	kind kind
	body []byte
}

// A message travels as one or more chunks, each the msgpack array
// [kind, bytes still to follow, bin].
const (
	chunkFields = 3
	maxChunk    = 1 << 20
)

// A control is one end of a control connection. Any goroutine may send; one
// receives.
type control struct {
	conn net.Conn
	r    *bufio.Reader
	dec  *msgpack.Decoder

	mu  sync.Mutex
	w   *bufio.Writer
	enc *msgpack.Encoder
}

func newControl(conn net.Conn) *control {
	r, w := bufio.NewReader(conn), bufio.NewWriter(conn)
	return &control{conn: conn, r: r, dec: msgpack.NewDecoder(r), w: w, enc: msgpack.NewEncoder(w)}
}

func (c *control) close() { _ = underlay.Close(c.conn) }

func (c *control) send(k kind, body []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	for {
		n := min(len(body), maxChunk)
		// A bufio.Writer keeps its first error for Flush.
		_ = c.enc.EncodeArrayLen(chunkFields)
		_ = c.enc.EncodeUint(uint64(k))
		_ = c.enc.EncodeUint(uint64(len(body) - n))
		_ = c.enc.EncodeBytesLen(n)
		_, _ = c.w.Write(body[:n])
		body = body[n:]
		if err := c.w.Flush(); err != nil || len(body) == 0 {
			return err
		}
	}
}

func (c *control) receive() (message, error) {
	var body []byte
	for {
		k, size, rest, err := c.chunkHeader()
		if err != nil {
			return message{}, err
		}
		have := len(body)
		if cap(body) < have+size {
			// Believe the announced total only in proportion to what has come.
			body = slices.Grow(body, size+min(rest, 8*(have+size)))
		}
		body = body[:have+size]
		if _, err := io.ReadFull(c.r, body[have:]); err != nil {
			return message{}, err
		}
		if rest == 0 {
			return message{kind: k, body: body}, nil
		}
	}
}

func (c *control) chunkHeader() (k kind, size, rest int, err error) {
	fields, err := c.dec.DecodeArrayLen()
	if err != nil {
		return 0, 0, 0, err
	}
	if fields != chunkFields {
		return 0, 0, 0, fmt.Errorf("malformed control message: %d fields", fields)
	}
	code, err := c.dec.DecodeUint64()
	if err != nil {
		return 0, 0, 0, err
	}
	follow, err := c.dec.DecodeUint64()
	if err != nil {
		return 0, 0, 0, err
	}
	if size, err = c.dec.DecodeBytesLen(); err != nil {
		return 0, 0, 0, err
	}
	if code > uint64(kindEnded) || size < 0 || size > maxChunk || follow > math.MaxInt {
		return 0, 0, 0, fmt.Errorf("malformed control message: kind %d, a chunk of %d bytes and %d to follow", code, size, follow)
	}
	return kind(code), size, int(follow), nil
}
