package node

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Every connection begins with a mutual proof of the run's secret, in messages
// of fixed size:
//
//	listener: its nonce
//	dialer:   a fixed word, its id, its nonce, its proof
//	listener: its proof
//
// A proof is an HMAC of the prover's role, both ids and both nonces, so it
// cannot be replayed, reflected or used at another node. A stranger gets a
// nonce and a refusal. Between hosts, all this happens inside TLS.
const (
	idSize    = 4
	nonceSize = 32
	proofSize = sha256.Size

	password = "tram"
	refusal  = "\ntram: refused: this port is only for the nodes of one run\n"

	handshakeTimeout = 20 * time.Second

	// tryTimeout bounds a call to one of a monitor's addresses when there are more to try.
	tryTimeout = 2 * time.Second

	// monitorID stands for the monitor where a node's id is expected.
	monitorID = -1
)

var errWrongSecret = errors.New("the other end does not know this run's secret")

type secret [32]byte

func newSecret() secret { return secret(randomBytes(len(secret{}))) }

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
	if _, err := conn.Write(slices.Concat([]byte(password), greeting, s.proof("tram dialer", listener, challenge, greeting))); err != nil {
		return err
	}
	proof := make([]byte, proofSize)
	if _, err := io.ReadFull(conn, proof); err != nil {
		return fmt.Errorf("not admitted: %w", err)
	}
	if string(proof) == refusal[:proofSize] {
		return errors.New("not admitted: the other end belongs to another run")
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
	word := make([]byte, len(password))
	if _, err := io.ReadFull(conn, word); err != nil {
		return 0, err
	}
	if string(word) != password {
		return 0, errWrongSecret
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
func (s secret) dial(ctx context.Context, addr string, self, peer int) (conn net.Conn, err error) {
	dialer := net.Dialer{Timeout: handshakeTimeout}
	socket, err := dialer.DialContext(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	err = handshake(ctx, socket, func() (err error) {
		if conn, err = s.secure(socket, tls.Client); err != nil {
			return err
		}
		return s.introduce(conn, self, peer)
	})
	if err != nil {
		return nil, err
	}
	return conn, nil
}

// call dials a monitor at the first of its hosts that leads to it, and returns that host.
func (s secret) call(ctx context.Context, hosts []string, port, self int) (net.Conn, string, error) {
	var failures []string
	limits := []time.Duration{tryTimeout, handshakeTimeout}
	if len(hosts) == 1 {
		limits = limits[1:]
	}
	for _, limit := range limits { // a second round, in case the monitor was only slow
		failures = nil
		for _, host := range hosts {
			ctx, cancel := context.WithTimeout(ctx, limit)
			conn, err := s.dial(ctx, net.JoinHostPort(host, strconv.Itoa(port)), self, monitorID)
			cancel()
			if err == nil {
				return conn, host, nil
			}
			failures = append(failures, err.Error())
		}
	}
	return nil, "", fmt.Errorf("cannot reach the monitor: %s", strings.Join(failures, "; "))
}

// A gate listens on a free port and passes on only the connections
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

// openGate listens at host, or on every interface if that is empty.
func openGate(s secret, self int, host string) (*gate, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort(host, "0"))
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

func (g *gate) vet(ctx context.Context, socket net.Conn, s secret, self int) {
	var id int
	var conn net.Conn
	err := handshake(ctx, socket, func() (err error) {
		if conn, err = s.secure(socket, tls.Server); err == nil {
			id, err = s.admit(conn, self)
		}
		if err != nil {
			refuse(socket)
		}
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

// refuse tells a stranger why, as far as it will listen. Closing a socket that
// has unread bytes would reset it, and the words might be lost.
func refuse(socket net.Conn) {
	_, _ = io.WriteString(socket, refusal)
	if tcp, ok := socket.(*net.TCPConn); ok {
		_ = tcp.CloseWrite()
	}
	_ = socket.SetReadDeadline(time.Now().Add(time.Second))
	_, _ = io.CopyN(io.Discard, socket, maxChunk)
}

func (g *gate) port() int { return g.listener.Addr().(*net.TCPAddr).Port }

// close drops every connection not yet passed on. Closing twice is harmless.
func (g *gate) close() {
	g.cancel()
	_ = g.listener.Close()
	g.running.Wait()
}
