package plot

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Bars is a chart of horizontal bars, each made of the same parts.
type Bars struct {
	Title, Unit string
	Parts       []string // their names, for the legend
	Bars        []Bar    // from the top down
}

// Bar has a value for each part.
type Bar struct {
	Name   string
	Values []float64
}

// SVG draws the chart.
func (b Bars) SVG() []byte {
	p := newPlot(b.Title, b.Unit, "")
	var names plot.ConstantTicks
	ends := []float64{0}
	for i, bar := range b.Bars {
		row, from := -float64(i), 0.0
		names = append(names, plot.Tick{Value: row, Label: label(bar.Name)})
		for part, v := range bar.Values {
			if !finite(v) || v <= 0 {
				continue
			}
			left := from
			p.Add(painter(func(c draw.Canvas, x, y func(float64) vg.Length) {
				fill(&c, colours[part%len(colours)], vg.Rectangle{Min: vg.Point{X: x(left), Y: y(row - 0.38)}, Max: vg.Point{X: x(left + v), Y: y(row + 0.38)}})
			}))
			from += v
		}
		ends = append(ends, from)
	}
	Axis{Zero: true}.fit(&p.X, ends)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0.5-float64(max(len(b.Bars), 1)), 0.5, names
	var keys []key
	for i, name := range b.Parts {
		keys = append(keys, key{name, func(c *draw.Canvas) { fill(c, colours[i%len(colours)], c.Rectangle) }})
	}
	return render(p, width, vg.Length(80+13*len(b.Bars)), keys)
}
