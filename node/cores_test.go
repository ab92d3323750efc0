package node

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram/internal/control"
)

var _ = It("cores are shared out host by host", func() {
	Expect(shares([]control.Hello{{Pool: "a", Cores: 8}, {Pool: "b", Cores: 1}, {Pool: "a", Cores: 8}, {Pool: "b", Cores: 1}, {Pool: "c", Cores: 3}})).
		To(Equal([]float64{4, 0.5, 4, 0.5, 3}))
})
