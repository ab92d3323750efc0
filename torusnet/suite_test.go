package torusnet_test

import (
	"context"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/tramsim/tram"
	"github.com/tramsim/tram/topologies"
	"github.com/tramsim/tram/torusnet"
)

func TestSuite(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "torusnet")
}

func torus(size ...int) torusnet.Config {
	c := torusnet.Default()
	c.Size = size
	return c
}

func network(spec string) torusnet.Config {
	GinkgoHelper()
	g, err := topologies.Parse(spec)
	Expect(err).NotTo(HaveOccurred())
	c := torusnet.Default()
	c.Graph = g
	return c
}

func topologyOf(c torusnet.Config) *torusnet.Topology {
	GinkgoHelper()
	t, err := c.Topology()
	Expect(err).NotTo(HaveOccurred())
	return t
}

func run(c torusnet.Config, o tram.Options) *tram.Result {
	GinkgoHelper()
	model, err := torusnet.New(c)
	Expect(err).NotTo(HaveOccurred())
	r, err := tram.Run(context.Background(), model, o)
	Expect(err).NotTo(HaveOccurred())
	return r
}

func figure(r *tram.Result, name string) float64 {
	GinkgoHelper()
	v, ok := r.Figure(name)
	Expect(ok).To(BeTrue(), name)
	return v
}

// into returns an output that appends to a list.
func into[T any](list *[]T) func(T) error {
	return func(v T) error {
		*list = append(*list, v)
		return nil
	}
}
