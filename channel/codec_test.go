package channel_test

import (
	"math/big"
	"net/netip"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/channel"
)

type (
	secretive struct{ Open, hidden int }
	nested    struct{ Items []map[string]*secretive }
	callback  struct{ F func() }
	vague     struct{ Err error }
	stamped   struct {
		time.Time
		N int
	}
	clash struct {
		A int
		B int `msgpack:"A"`
	}
	shadow struct {
		base
		ID int
	}
	writeOnly struct{}
	base      struct{ ID int }
	list      struct {
		N    int
		Next *list
	}
	rich struct {
		base
		When  time.Time
		Big   *big.Int
		Addr  netip.Addr
		Grid  [2][]float32
		Names map[int]string
		Cache func() `msgpack:"-"`
	}
)

func (writeOnly) MarshalText() ([]byte, error) { return nil, nil }

func refusal[T any](T) error {
	_, _, err := channel.New[T]()
	return err
}

func crosses[T any](v T) {
	GinkgoHelper()
	tx, rx, err := channel.New[T]()
	Expect(err).NotTo(HaveOccurred())
	sent := async(func() error {
		defer tx.Close()
		return tx.Send(ctx, v)
	})
	got, err := rx.Recv(ctx)
	allSucceed(sent)
	Expect(err).NotTo(HaveOccurred())
	Expect([]T{got}).To(Equal([]T{v}))
}

var _ = Describe("the type of a channel", func() {
	DescribeTable("is refused if msgpack would not carry it whole", func(err error, cause string) {
		Expect(err).To(MatchError(ContainSubstring(cause)))
	},
		Entry(nil, refusal(secretive{hidden: 1}), "secretive.hidden is unexported"),
		Entry(nil, refusal(nested{}), "nested.Items[][].hidden is unexported"),
		Entry(nil, refusal(callback{}), "callback.F is a func"),
		Entry(nil, refusal(vague{}), "vague.Err is an interface"),
		Entry(nil, refusal(1i), "is a complex128"),
		Entry(nil, refusal(new(*int)), "pointer to a pointer"),
		Entry(nil, refusal(stamped{}), "stamped.Time is embedded"),
		Entry(nil, refusal(clash{}), `clash.B shares the msgpack name "A"`),
		Entry(nil, refusal(shadow{base{1}, 2}), `shadow.ID shares the msgpack name "ID"`),
		Entry(nil, refusal(writeOnly{}), "only one of"),
	)

	It("may be anything else", func() {
		crosses(struct{}{})
		crosses((*base)(nil))
		crosses(&base{1})
		crosses([]byte(nil))
		crosses([3]byte{1, 2, 3})
		crosses(time.Unix(1e9, 5))
		crosses(map[base][]bool{{1}: {true}})
		crosses(list{1, &list{2, nil}})
		crosses(rich{
			base: base{1}, When: time.Unix(1e9, 5), Big: big.NewInt(-5), Addr: netip.IPv6Loopback(),
			Grid: [2][]float32{{0.1}, nil}, Names: map[int]string{3: "c"},
		})
	})

	It("may be recursive, but a value may not be cyclic", func() {
		tx, _, err := channel.New[*list]()
		Expect(err).NotTo(HaveOccurred())
		ring := &list{}
		ring.Next = ring
		Expect(tx.Send(ctx, ring)).To(MatchError(ContainSubstring("cyclic")))
	})
})
