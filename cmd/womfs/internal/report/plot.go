package report

import (
	"bytes"
	"image/color"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

const (
	plotWidth  = 460
	plotHeight = 270
	legendLine = 14
)

// lineColor takes the colours of Okabe and Ito, which colour-blind readers can tell apart.
func lineColor(i int) color.Color {
	colors := [...]uint32{0xD55E00, 0x0072B2, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000}
	rgb := colors[i%len(colors)]
	return color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xFF}
}

// draw renders a figure as SVG, with the legend under the axes, where it covers no line.
func (c Comparison) draw(f figure) ([]byte, error) {
	p, legend, rows := newPlot(f), plot.NewLegend(), c.measured()
	legend.TextStyle.Font, legend.Left, legend.Top, legend.Padding = sans(10), true, true, 3
	for i, row := range rows {
		line, marks, err := plotter.NewLinePoints(f.points(row.Result))
		if err != nil {
			return nil, err
		}
		line.Color, line.Width, line.Dashes = lineColor(i), 1.6, plotutil.Dashes(i/7)
		marks.Color, marks.Shape, marks.Radius = lineColor(i), plotutil.Shape(i), 3.5
		if p.Add(line); f.discrete || len(line.XYs) == 1 {
			p.Add(marks)
			legend.Add(c.Label(row), line, marks)
		} else {
			legend.Add(c.Label(row), line)
		}
	}
	if p.X.Min = 0; f.logarithmic {
		p.Y.Min, p.Y.Max = p.Y.Min/2, p.Y.Max*2
	} else {
		p.Y.Min, p.Y.Max = 0, max(p.Y.Max*1.05, 1)
	}
	legendHeight := vg.Length(legendLine * (len(rows) + 1))
	svg := vgsvg.New(plotWidth, plotHeight+legendHeight)
	canvas := draw.New(svg)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	p.Draw(draw.Crop(canvas, 4, -12, legendHeight, -4))
	legend.Draw(draw.Crop(canvas, 48, 0, 0, -plotHeight-legendLine/2))
	var out bytes.Buffer
	_, err := svg.WriteTo(&out)
	return out.Bytes(), err
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newPlot(f figure) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = f.title, sans(13), 6
	p.X.Label.Text, p.Y.Label.Text = f.x, f.y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = sans(10), sans(9), 4
	}
	if f.logarithmic {
		p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: 1}
	}
	if f.discrete {
		p.X.Tick.Marker = plot.TickerFunc(func(_, highest float64) (ticks []plot.Tick) {
			for x := range int(highest) + 1 {
				ticks = append(ticks, plot.Tick{Value: float64(x), Label: strconv.Itoa(x)})
			}
			return ticks
		})
	}
	if f.places != nil {
		p.NominalX(f.places...)
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 0xE0}, color.Gray{Y: 0xE0}
	p.Add(grid)
	return p
}
