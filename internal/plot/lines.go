package plot

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lines is a chart of curves.
type Lines struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// Axis describes an axis. Its range is that of the data.
type Axis struct {
	Label string
	Zero  bool     // the range includes zero
	Log   bool     // values that are not positive are left out
	Max   float64  // if not zero, curves are cut off here
	Names []string // if set, the axis has these at 0, 1, 2 and so on
}

// Series is one curve. One with no name is left out of the legend.
type Series struct {
	Name   string
	Style  Style
	Points []Point
}

// Point is a value, with an error bar if Low is below High.
type Point struct{ X, Y, Low, High float64 }

// Style is how a series is drawn. A point that is left out breaks its line.
type Style int

// The styles. The first three take a colour each, in turn.
const (
	Curve     Style = iota // a line with a mark at each point
	Trace                  // a thin line alone
	Marks                  // marks alone
	Reference              // a dashed grey line
	Band                   // a broad grey line, to lie beneath a Trace
	Ticks                  // a small upright stroke at each point
	Crosses                // a small red cross at each point
)

var shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}}

type tickGlyph struct{}

func (tickGlyph) DrawGlyph(c *draw.Canvas, s draw.GlyphStyle, at vg.Point) {
	c.StrokeLine2(draw.LineStyle{Color: s.Color, Width: 0.7}, at.X, at.Y-s.Radius, at.X, at.Y+s.Radius)
}

// A pen with no colour in its line or its glyph does not draw that.
type pen struct {
	line  draw.LineStyle
	glyph draw.GlyphStyle
}

func newPen(style Style, turn int) pen {
	colour := colours[turn%len(colours)]
	mark := draw.GlyphStyle{Color: colour, Radius: 2.4, Shape: shapes[turn%len(shapes)]}
	switch style {
	case Trace:
		return pen{line: draw.LineStyle{Color: colour, Width: 1}}
	case Marks:
		mark.Radius = 3.5
		return pen{glyph: mark}
	case Reference:
		return pen{line: draw.LineStyle{Color: grey, Width: 0.8, Dashes: []vg.Length{4, 3}}}
	case Band:
		return pen{line: draw.LineStyle{Color: rgb(0xc4c4c4), Width: 5}}
	case Ticks:
		return pen{glyph: draw.GlyphStyle{Color: color.Black, Radius: 3.5, Shape: tickGlyph{}}}
	case Crosses:
		return pen{glyph: draw.GlyphStyle{Color: rgb(0xd00000), Radius: 3, Shape: draw.CrossGlyph{}}}
	}
	return pen{draw.LineStyle{Color: colour, Width: 1.4}, mark}
}

func (p pen) thumbnail(c *draw.Canvas) {
	if p.line.Color != nil {
		c.StrokeLine2(p.line, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	}
	c.DrawGlyphNoClip(p.glyph, c.Center())
}

func (a Axis) shows(v float64) bool { return finite(v) && (!a.Log || v > 0) }

// fit gives an axis a range that holds some values, and its ticks.
func (a Axis) fit(to *plot.Axis, values []float64) {
	if values = slices.DeleteFunc(values, func(v float64) bool { return !a.shows(v) }); len(values) == 0 {
		values = []float64{1}
	}
	low, high := slices.Min(values), slices.Max(values)
	if a.Max > low {
		high = min(high, a.Max)
	}
	switch {
	case a.Names != nil:
		var ticks plot.ConstantTicks
		for i, name := range a.Names {
			if (len(name)+1)*len(a.Names) > 80 { // too tight to stand level
				to.Tick.Label.Rotation, to.Tick.Label.XAlign, to.Tick.Label.YAlign = 0.6, draw.XRight, draw.YCenter
			}
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: label(name)})
		}
		to.Min, to.Max, to.Tick.Marker = -0.4, float64(len(a.Names))-0.6, ticks
	case a.Log:
		to.Min, to.Max, to.Scale, to.Tick.Marker = low/1.2, high*1.2, plot.LogScale{}, logTicks{}
	default:
		if a.Zero {
			low, high = min(low, 0), max(high, 0)
		}
		pad := (high - low) / 30
		if pad <= math.Abs(high)/1e12 {
			pad = max(math.Abs(high)/10, 0.5)
		}
		if to.Min, to.Max = low-pad, high+pad; a.Zero && low == 0 {
			to.Min = 0
		}
		fractional := slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
		to.Tick.Marker = roundTicks{whole: !fractional && high-low > 1}
	}
}

// logTicks marks the powers of ten, and over a short range 2 and 5 times them.
type logTicks struct{}

func (logTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	if high/low < 4 {
		return roundTicks{}.Ticks(low, high)
	}
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power++ {
		for _, factor := range []float64{1, 2, 5} {
			if v := factor * math.Pow(10, power); v >= low && v <= high && (factor == 1 || high/low < 2000) {
				ticks = append(ticks, plot.Tick{Value: v, Label: number(v)})
			}
		}
	}
	return ticks
}

// SVG draws the chart.
func (l Lines) SVG() []byte {
	p := newPlot(l.Title, l.X.Label, l.Y.Label)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = faint, faint
	p.Add(grid)
	var xs, ys []float64
	var keys []key
	turn := 0
	for _, s := range l.Series {
		pen := newPen(s.Style, turn)
		if s.Style <= Marks {
			turn++
		}
		for _, at := range s.Points {
			if l.X.shows(at.X) && l.Y.shows(at.Y) {
				if xs, ys = append(xs, at.X), append(ys, at.Y); at.Low < at.High {
					ys = append(ys, at.Low, at.High)
				}
			}
		}
		p.Add(l.painter(s, pen))
		if s.Name != "" {
			keys = append(keys, key{s.Name, pen.thumbnail})
		}
	}
	l.X.fit(&p.X, xs)
	l.Y.fit(&p.Y, ys)
	return render(p, width, height, keys)
}

func (l Lines) painter(s Series, pen pen) painter {
	return func(c draw.Canvas, x, y func(float64) vg.Length) {
		runs := [][]vg.Point{nil}
		for _, at := range s.Points {
			last := &runs[len(runs)-1]
			if !l.X.shows(at.X) || !l.Y.shows(at.Y) {
				if len(*last) > 0 {
					runs = append(runs, nil)
				}
				continue
			}
			here := vg.Point{X: x(at.X), Y: y(at.Y)}
			if *last = append(*last, here); at.Low < at.High && l.Y.shows(at.Low) && l.Y.shows(at.High) {
				low, high := y(at.Low), y(at.High)
				c.StrokeLines(draw.LineStyle{Color: pen.glyph.Color, Width: 0.7}, c.ClipLinesXY(
					[]vg.Point{{X: here.X, Y: low}, {X: here.X, Y: high}},
					[]vg.Point{{X: here.X - 2, Y: low}, {X: here.X + 2, Y: low}},
					[]vg.Point{{X: here.X - 2, Y: high}, {X: here.X + 2, Y: high}})...)
			}
		}
		for _, run := range runs {
			if pen.line.Color != nil && len(run) > 1 {
				c.StrokeLines(pen.line, c.ClipLinesXY(run)...)
			}
			for _, at := range run {
				c.DrawGlyph(pen.glyph, at)
			}
		}
	}
}
