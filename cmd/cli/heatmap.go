package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/tramsim/tram/internal/plot"
	"github.com/tramsim/tram/sim"
	"github.com/tramsim/tram/torusnet"
)

func drawLinks(w io.Writer, c *torusnet.Config, u torusnet.Usage) error {
	h := newHeat(c, u, "Link utilization, by sending router", "flits per cycle")
	for _, l := range u.Links {
		h.add(l.From, l.Port, l.Utilization)
	}
	return h.write(w)
}

func drawQueues(w io.Writer, c *torusnet.Config, u torusnet.Usage) error {
	h := newHeat(c, u, "Mean occupancy of the transit queues", "packets, in all virtual channels")
	if c.Router == "input" {
		h.Title, h.Unit = "Mean occupancy of the input buffers", "flits, in all virtual channels"
	}
	for _, q := range u.Queues {
		if q.Neighbour >= 0 {
			h.add(q.Router, q.Port, q.Mean)
		}
	}
	return h.write(w)
}

// heat gathers a value for each port of each router. A grid gets a panel for each
// direction, and any other network one panel, with a row for each port number.
type heat struct {
	plot.HeatMap
	shape   []int
	routers int
	ports   []string
	values  map[string][]float64
}

func newHeat(c *torusnet.Config, u torusnet.Usage, title, unit string) *heat {
	routers, _ := c.Routers()
	return &heat{HeatMap: plot.HeatMap{Title: title, Unit: unit}, shape: u.Shape, routers: routers, values: map[string][]float64{}}
}

func (h *heat) add(router sim.ID, port string, value float64) {
	if h.values[port] == nil {
		h.ports, h.values[port] = append(h.ports, port), slices.Repeat([]float64{math.NaN()}, h.routers)
	}
	if cell := &h.values[port][router]; math.IsNaN(*cell) {
		*cell = value
	} else {
		*cell += value
	}
}

func (h *heat) write(w io.Writer) error {
	if len(h.shape) == 0 {
		h.X, h.Y, h.Panels = "router", "port", make([]plot.Panel, 1)
		for _, port := range h.ports {
			h.Panels[0].Rows = append(h.Panels[0].Rows, h.values[port])
		}
	} else {
		// The first dimensions share the x axis while that makes the picture squarer.
		width, across := h.shape[0], 1
		for ; across < len(h.shape)-1 && width*width*h.shape[across] <= h.routers; across++ {
			width *= h.shape[across]
		}
		if h.X, h.Y = "x", "y"; len(h.shape) > 2 {
			h.X, h.Y = fmt.Sprint("router mod ", width), fmt.Sprint("router / ", width)
		}
		slices.SortFunc(h.ports, func(a, b string) int {
			return cmp.Or(len(a)-len(b), strings.Compare(a[:len(a)-1], b[:len(b)-1]), strings.Compare(a, b))
		})
		for _, port := range h.ports {
			h.Panels = append(h.Panels, plot.Panel{Title: port, Rows: slices.Collect(slices.Chunk(h.values[port], width))})
		}
	}
	_, err := w.Write(h.SVG())
	return err
}
