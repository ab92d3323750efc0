package node

import (
	"bytes"
	"net"
	"testing"

	"github.com/tramsim/tram/internal/mutants"
)

// A tape is a connection that plays back what was written to it.
type tape struct {
	net.Conn
	data *bytes.Buffer
}

func (t tape) Read(p []byte) (int, error)  { return t.data.Read(p) }
func (t tape) Write(p []byte) (int, error) { return t.data.Write(p) }

func FuzzControl(f *testing.F) {
	mutants.Add(f, []byte{0x93, byte(kindReport), 0, 0xc4, 2, 'h', 'i'})
	mutants.Add(f, []byte{0x93, byte(kindInput), 1, 0xc4, 1, 'h', 0x93, byte(kindInput), 0, 0xc4, 1, 'i'})
	f.Fuzz(func(t *testing.T, data []byte) {
		msg, err := newControl(tape{data: bytes.NewBuffer(data)}).receive()
		if err != nil {
			return
		}
		c := newControl(tape{data: new(bytes.Buffer)})
		if err := c.send(msg.kind, msg.body); err != nil {
			t.Fatal(err)
		}
		if again, err := c.receive(); err != nil || again.kind != msg.kind || !bytes.Equal(again.body, msg.body) {
			t.Errorf("%v came back as %v, %v", msg, again, err)
		}
	})
}
