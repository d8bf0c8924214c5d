package report

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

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

// Plot is a drawing of a comparison.
type Plot struct {
	// Name suits a file.
	Name, Title, Caption string
	SVG                  []byte
}

// series is the points of one row. place is the row's among those that ran, which gives it the same colour everywhere.
type series struct {
	Row
	place  int
	points plotter.XYs
}

// Plots draws each figure that the rows have points for.
func (c Comparison) Plots() (plots []Plot, err error) {
	for _, f := range c.figures() {
		var all []series
		for place, row := range c.measured() {
			if points := f.points(row); len(points) > 0 {
				all = append(all, series{row, place, points})
			}
		}
		if len(all) == 0 {
			continue
		}
		f.x.label = f.x.scale(all, func(p *plotter.XY) *float64 { return &p.X })
		f.y.label = f.y.scale(all, func(p *plotter.XY) *float64 { return &p.Y })
		svg, err := c.draw(f, all)
		if err != nil {
			return nil, fmt.Errorf("plot %s: %w", f.name, err)
		}
		plots = append(plots, Plot{f.name, f.title, f.caption, svg})
	}
	return plots, nil
}

// scale puts one coordinate in a unit that suits its largest value, and returns the label with that.
func (a axis) scale(all []series, coordinate func(*plotter.XY) *float64) string {
	if a.units == nil {
		return a.label
	}
	var values []*float64
	var largest float64
	for _, s := range all {
		for i := range s.points {
			values = append(values, coordinate(&s.points[i]))
			largest = max(largest, *coordinate(&s.points[i]))
		}
	}
	u := unitFor(largest/3, a.units) // so that most ticks are whole numbers
	for _, value := range values {
		*value /= u.size
	}
	return a.label + " (" + u.name + ")"
}

// draw renders a figure as SVG, with the legend under the axes, where it covers no line.
func (c Comparison) draw(f figure, all []series) ([]byte, error) {
	p, legend, entries := newPlot(f), plot.NewLegend(), 0
	legend.TextStyle.Font, legend.Left, legend.Top, legend.Padding = sans(10), true, true, 3
	var tags nameTags
	for i, s := range all {
		line, marks, err := plotter.NewLinePoints(s.points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width, line.Dashes = lineColor(s.place), 1.6, plotutil.Dashes(s.place/7)
		if f.style == dots {
			line.Color = lineColor(familyPlace(all, s))
		}
		marks.Color, marks.Shape, marks.Radius = line.Color, draw.CircleGlyph{}, 3.5
		if len(s.points) > 1000 {
			line.Width = 0.5
		}
		var shown interface {
			plot.Plotter
			plot.Thumbnailer
		} = line
		if f.style == bars {
			shown = barSeries{s.points, line.Color, i, len(all)}
		} else if len(s.points) == 1 {
			shown = marks
		}
		p.Add(shown)
		if f.style == dots {
			tags.points = append(tags.points, s.points[0])
			tags.names = append(tags.names, c.Label(s.Row))
			tags.colors = append(tags.colors, line.Color)
		} else {
			legend.Add(c.Label(s.Row), shown)
			entries++
		}
	}
	p.Add(tags)
	if limits := f.addLimits(p, all); limits != nil {
		legend.Add(f.limitName, limits)
		entries++
	}
	f.frame(p)
	return render(p, &legend, entries)
}

// familyPlace numbers the families of codes in the order of their first rows.
func familyPlace(all []series, s series) int {
	family := func(s series) string { return strings.SplitN(s.Spec, ":", 2)[0] }
	var families []string
	for _, other := range all {
		if !slices.Contains(families, family(other)) {
			families = append(families, family(other))
		}
	}
	return slices.Index(families, family(s))
}

// addLimits draws the level of each row's limit, and returns one of the lines, or nil.
func (f figure) addLimits(p *plot.Plot, all []series) (line *plotter.Function) {
	for _, s := range all {
		if f.limit == nil || f.limit(s.Result) == 0 {
			continue
		}
		level := f.limit(s.Result)
		line = plotter.NewFunction(func(float64) float64 { return level })
		line.Dashes = plotutil.Dashes(1)
		p.Y.Max = max(p.Y.Max, level)
		p.Add(line)
	}
	return line
}

// frame sets the ranges of the axes, once the points are in.
func (f figure) frame(p *plot.Plot) {
	if f.style != bars {
		p.X.Min = 0
	}
	if f.style == dots {
		p.X.Max *= 1.1
	}
	if f.logarithmic {
		p.Y.Min, p.Y.Max = math.Pow(10, math.Floor(math.Log10(p.Y.Min/1.2))), p.Y.Max*2
	} else {
		p.Y.Min = 0
		p.Y.Max = max(p.Y.Max*1.05, 1)
	}
}

func render(p *plot.Plot, legend *plot.Legend, entries int) ([]byte, error) {
	legendHeight := vg.Length(legendLine * (entries + 1))
	svg := vgsvg.New(plotWidth, plotHeight+legendHeight)
	canvas := draw.New(svg)
	fill(&canvas, color.White, canvas.Rectangle)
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
	p.X.Label.Text, p.Y.Label.Text = f.x.label, f.y.label
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = sans(10), sans(9), 4
	}
	p.X.Tick.Marker = plainTicks(plot.DefaultTicks{})
	p.Y.Tick.Marker = plainTicks(plot.DefaultTicks{})
	if f.logarithmic {
		p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plainTicks(plot.LogTicks{Prec: 1})
	}
	if f.style == bars || f.places != nil {
		p.X.Tick.Marker = plot.TickerFunc(func(_, highest float64) (ticks []plot.Tick) {
			for x := range int(highest) + 1 {
				ticks = append(ticks, plot.Tick{Value: float64(x), Label: strconv.Itoa(x)})
				if f.places != nil {
					ticks[x].Label = f.places[x]
				}
			}
			return ticks
		})
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 0xE0}, color.Gray{Y: 0xE0}
	if f.style == bars {
		grid.Vertical.Color = nil
	}
	p.Add(grid)
	return p
}

// plainTicks writes 100 for 1e+02 and 50 for 50.00. It leaves an axis of very small numbers as it is.
func plainTicks(ticker plot.Ticker) plot.TickerFunc {
	return func(lowest, highest float64) []plot.Tick {
		ticks := ticker.Ticks(lowest, highest)
		for i, tick := range ticks {
			if tick.Label != "" && (lowest == 0 || lowest >= 1e-3) {
				ticks[i].Label = strconv.FormatFloat(tick.Value, 'g', 7, 64)
			}
		}
		return ticks
	}
}
