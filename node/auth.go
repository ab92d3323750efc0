package node

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

// Every connection begins with a mutual proof of the run's secret, in messages
// of fixed size:
//
//	listener: its nonce
//	dialer:   its id, its nonce, its proof
//	listener: its proof
//
// A proof is an HMAC of the prover's role, both ids and both nonces, so it
// cannot be replayed, reflected or used at another node. A stranger learns a
// nonce and nothing else.
const (
	idSize    = 4
	nonceSize = 32
	proofSize = sha256.Size

	handshakeTimeout = 20 * time.Second

	// monitorID stands for the monitor where a node's id is expected.
	monitorID = -1
)

var errWrongSecret = errors.New("the other end does not know this run's secret")

type secret [32]byte

func (s secret) proof(role string, listener int, challenge, greeting []byte) []byte {
	mac := hmac.New(sha256.New, s[:])
	mac.Write(slices.Concat([]byte(role), binary.BigEndian.AppendUint32(nil, uint32(listener)), challenge, greeting))
	return mac.Sum(nil)
}

func randomBytes(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.Read(b) // documented never to fail
	return b
}

// introduce is the dialer's side of the handshake.
func (s secret) introduce(conn net.Conn, self, listener int) error {
	challenge := make([]byte, nonceSize)
	if _, err := io.ReadFull(conn, challenge); err != nil {
		return err
	}
	greeting := append(binary.BigEndian.AppendUint32(nil, uint32(self)), randomBytes(nonceSize)...)
	if _, err := conn.Write(slices.Concat(greeting, s.proof("tram dialer", listener, challenge, greeting))); err != nil {
		return err
	}
	proof := make([]byte, proofSize)
	if _, err := io.ReadFull(conn, proof); err != nil {
		return fmt.Errorf("not admitted: %w", err)
	}
	if !hmac.Equal(proof, s.proof("tram listener", listener, challenge, greeting)) {
		return errWrongSecret
	}
	return nil
}

// admit is the listener's side of the handshake. It returns the dialer's id.
func (s secret) admit(conn net.Conn, self int) (int, error) {
	challenge := randomBytes(nonceSize)
	if _, err := conn.Write(challenge); err != nil {
		return 0, err
	}
	answer := make([]byte, idSize+nonceSize+proofSize)
	if _, err := io.ReadFull(conn, answer); err != nil {
		return 0, err
	}
	greeting, proof := answer[:idSize+nonceSize], answer[idSize+nonceSize:]
	if !hmac.Equal(proof, s.proof("tram dialer", self, challenge, greeting)) {
		return 0, errWrongSecret
	}
	_, err := conn.Write(s.proof("tram listener", self, challenge, greeting))
	return int(int32(binary.BigEndian.Uint32(greeting))), err
}

// handshake runs one side under a deadline and ctx. It closes conn on failure.
func handshake(ctx context.Context, conn net.Conn, side func() error) error {
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	disarm := context.AfterFunc(ctx, func() { _ = conn.Close() })
	err := side()
	if !disarm() {
		err = context.Cause(ctx)
	}
	if err != nil {
		_ = conn.Close()
	}
	return err
}

// dial returns an authenticated connection to the gate of peer.
func (s secret) dial(ctx context.Context, addr string, self, peer int) (net.Conn, error) {
	dialer := net.Dialer{Timeout: handshakeTimeout}
	conn, err := dialer.DialContext(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	if err := handshake(ctx, conn, func() error { return s.introduce(conn, self, peer) }); err != nil {
		return nil, err
	}
	return conn, nil
}

// A gate listens on a free loopback port and passes on only the connections
// that prove the secret. Each handshake has its own goroutine, so a silent
// stranger delays nobody.
type gate struct {
	listener net.Listener
	guests   chan guest
	cancel   context.CancelFunc
	running  sync.WaitGroup
}

type guest struct {
	id   int
	conn net.Conn
}

func openGate(s secret, self int) (*gate, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	g := &gate{listener: listener, guests: make(chan guest), cancel: cancel}
	g.running.Go(func() {
		for ctx.Err() == nil {
			conn, err := listener.Accept()
			if err == nil {
				g.running.Go(func() { g.vet(ctx, conn, s, self) })
				continue
			}
			// Out of descriptors, perhaps, until some strangers time out.
			select {
			case <-ctx.Done():
			case <-time.After(10 * time.Millisecond):
			}
		}
	})
	return g, nil
}

func (g *gate) vet(ctx context.Context, conn net.Conn, s secret, self int) {
	var id int
	err := handshake(ctx, conn, func() (err error) {
		id, err = s.admit(conn, self)
		return err
	})
	if err != nil {
		return
	}
	select {
	case g.guests <- guest{id: id, conn: conn}:
	case <-ctx.Done():
		_ = conn.Close()
	}
}

func (g *gate) addr() string { return g.listener.Addr().String() }

// close drops every connection not yet passed on. Closing twice is harmless.
func (g *gate) close() {
	g.cancel()
	_ = g.listener.Close()
	g.running.Wait()
}
