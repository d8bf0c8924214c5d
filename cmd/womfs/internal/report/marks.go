package report

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// barSeries is one row's bars among several. Unlike plotter.BarChart, they rise from
// the foot of the axis and not from 0, so they can stand on a logarithmic one.
type barSeries struct {
	points    plotter.XYs
	color     color.Color
	place, of int
}

func (b barSeries) DataRange() (xMin, xMax, yMin, yMax float64) {
	xMin, xMax, yMin, yMax = plotter.XYRange(b.points)
	return xMin - 0.5, xMax + 0.5, yMin, yMax
}

func (b barSeries) Plot(c draw.Canvas, p *plot.Plot) {
	const share = 0.8 // of the room between two values of x
	x, y := p.Transforms(&c)
	for _, point := range b.points {
		left := point.X + share*(float64(b.place)/float64(b.of)-0.5)
		fill(&c, b.color, vg.Rectangle{Min: vg.Point{X: x(left), Y: c.Min.Y}, Max: vg.Point{X: x(left + share/float64(b.of)), Y: y(point.Y)}})
	}
}

func (b barSeries) Thumbnail(c *draw.Canvas) { fill(c, b.color, c.Rectangle) }

func fill(c *draw.Canvas, color color.Color, r vg.Rectangle) {
	c.SetColor(color)
	c.Fill(r.Path())
}

// nameTags writes names beside points, each in the first place around its point where it covers no other.
type nameTags struct {
	points plotter.XYs
	names  []string
	colors []color.Color
}

func (n nameTags) Plot(c draw.Canvas, p *plot.Plot) {
	const gap = 5
	style := text.Style{Font: sans(9), Handler: p.TextHandler}
	x, y := p.Transforms(&c)
	var taken []vg.Rectangle
	for _, point := range n.points {
		at := vg.Point{X: x(point.X), Y: y(point.Y)}
		taken = append(taken, vg.Rectangle{Min: at.Sub(vg.Point{X: 3, Y: 3}), Max: at.Add(vg.Point{X: 3, Y: 3})})
	}
	for i, point := range n.points {
		at := vg.Point{X: x(point.X), Y: y(point.Y)}
		size := vg.Point{X: style.Width(n.names[i]), Y: style.Height(n.names[i])}
		var box vg.Rectangle
		for _, corner := range []vg.Point{
			{X: gap, Y: -size.Y / 2}, {X: -gap - size.X, Y: -size.Y / 2}, {X: -size.X / 2, Y: gap}, {X: -size.X / 2, Y: -gap - size.Y},
		} {
			box = vg.Rectangle{Min: at.Add(corner), Max: at.Add(corner).Add(size)}
			overlaps := func(r vg.Rectangle) bool {
				return r.Min.X < box.Max.X && box.Min.X < r.Max.X && r.Min.Y < box.Max.Y && box.Min.Y < r.Max.Y
			}
			if c.Contains(box.Min) && c.Contains(box.Max) && !slices.ContainsFunc(taken, overlaps) {
				break
			}
		}
		taken = append(taken, box)
		style.Color = n.colors[i]
		c.FillText(style, box.Min, n.names[i])
	}
}
