package node

import (
	"bytes"
	"context"
	"io"
	"net"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

func (g *gate) addr() string { return g.listener.Addr().String() }

var _ = Describe("a gate", func() {
	const self = 3
	key := secret{1}
	var g *gate
	BeforeEach(func() {
		var err error
		g, err = openGate(key, self, loopbackHost)
		Expect(err).NotTo(HaveOccurred())
		DeferCleanup(g.close)
	})
	stranger := func() net.Conn {
		conn, err := net.Dial("tcp", g.addr())
		Expect(err).NotTo(HaveOccurred())
		DeferCleanup(conn.Close)
		Expect(conn.SetDeadline(time.Now().Add(handshakeTimeout / 2))).To(Succeed())
		return conn
	}

	It("admits a node while strangers keep silent, and drops them when it closes", func(ctx context.Context) {
		silent := stranger()
		conn, err := key.dial(ctx, g.addr(), 7, self)
		Expect(err).NotTo(HaveOccurred())
		DeferCleanup(conn.Close)
		var in guest
		Eventually(g.guests).Should(Receive(&in))
		DeferCleanup(in.conn.Close)
		Expect(in.id).To(Equal(7))

		g.close()
		Expect(io.ReadAll(silent)).To(HaveLen(nonceSize))
	})

	It("drops a wrong secret, and a proof meant for another node", func(ctx context.Context) {
		Expect(secret{2}.dial(ctx, g.addr(), 7, self)).Error().To(MatchError(ContainSubstring("not admitted")))
		Expect(key.dial(ctx, g.addr(), 7, self+1)).Error().To(MatchError(ContainSubstring("not admitted")))
		Expect(g.guests).NotTo(Receive())
	})

	It("refuses garbage, having said nothing else but a fresh nonce", func() {
		var heard [2][]byte
		for i := range heard {
			conn := stranger()
			_, err := conn.Write(bytes.Repeat([]byte{0xdd}, idSize+nonceSize+proofSize))
			Expect(err).NotTo(HaveOccurred())
			heard[i], err = io.ReadAll(conn)
			Expect(err).NotTo(HaveOccurred())
			Expect(string(heard[i][nonceSize:])).To(Equal(refusal))
		}
		Expect(heard[0]).NotTo(Equal(heard[1]))
		Expect(g.guests).NotTo(Receive())
	})
})

// pipe returns the ends of a connection that is closed after the spec.
func pipe() (near, far net.Conn) {
	near, far = net.Pipe()
	DeferCleanup(near.Close)
	DeferCleanup(far.Close)
	return near, far
}

var _ = Describe("a dialer", func() {
	It("does not trust a listener that echoes its proof", func() {
		near, far := pipe()
		go func() {
			answer := make([]byte, len(password)+idSize+nonceSize+proofSize)
			_, _ = far.Write(make([]byte, nonceSize))
			_, _ = io.ReadFull(far, answer)
			_, _ = far.Write(answer[len(answer)-proofSize:])
		}()
		Expect(secret{1}.introduce(near, 1, 0)).To(MatchError(errWrongSecret))
	})

	It("gives up on a silent listener", func(ctx context.Context) {
		near, _ := pipe()
		ctx, cancel := context.WithTimeout(ctx, time.Millisecond)
		defer cancel()
		Expect(handshake(ctx, near, func() error { return secret{1}.introduce(near, 1, 0) })).To(MatchError(context.DeadlineExceeded))
	})
})

var _ = DescribeTable("a control connection refuses", func(data []byte) {
	near, far := pipe()
	go func() { _, _ = far.Write(data) }()
	Expect(newControl(near).receive()).Error().To(MatchError(ContainSubstring("malformed control message")))
},
	Entry("a huge array", []byte{0xdd, 4, 0, 0, 0}),
	Entry("a huge chunk", []byte{0x93, 0, 0, 0xc6, 4, 0, 0, 0}),
	Entry("an unknown kind", []byte{0x93, 99, 0, 0xc4, 0}),
)
