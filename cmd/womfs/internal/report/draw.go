package report

import (
	"bytes"
	"image/color"
	"math"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// medium is the sizes of a drawing, in points.
type medium struct {
	width, fontSize, lineWidth, markerRadius vg.Length
	// height is for a lone panel, and panelHeight for each of several panels.
	height, panelHeight vg.Length
	// across is the most panels side by side.
	across    int
	titled    bool
	newCanvas func(width, height vg.Length) vg.CanvasWriterTo
}

func screen() medium {
	return medium{
		width: 460, fontSize: 10, lineWidth: 1.5, markerRadius: 3.2, height: 235, panelHeight: 130, across: 3, titled: true,
		newCanvas: func(width, height vg.Length) vg.CanvasWriterTo { return vgsvg.New(width, height) },
	}
}

func wideScreen() medium {
	m := screen()
	m.width *= 2
	m.panelHeight = 190
	m.across = 4
	return m
}

// paperPage is both columns, which are 7 inches in the same templates that paper follows.
func paperPage() medium {
	m := paper()
	m.width = 504
	m.panelHeight = 110
	m.across = 4
	return m
}

// paper is one column of two, which is 3.33 inches in the templates of USENIX and the ACM. The title is left to the paper's caption.
func paper() medium {
	return medium{
		width: 240, fontSize: 8, lineWidth: 1, markerRadius: 2.2, height: 130, panelHeight: 85, across: 2,
		newCanvas: func(width, height vg.Length) vg.CanvasWriterTo { return pdfCanvas{vgpdf.New(width, height)} },
	}
}

// pdfCanvas gives text in the encoding of the embedded font, which vgpdf does not, so that µs stays µs.
type pdfCanvas struct{ *vgpdf.Canvas }

func (c pdfCanvas) FillString(face font.Face, at vg.Point, s string) {
	encoded, _ := encoding.ReplaceUnsupported(charmap.Windows1252.NewEncoder()).String(s) // the encoder replaces what would fail
	c.Canvas.FillString(face, at, encoded)
}

func (m medium) text(scale vg.Length) text.Style {
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: scale * m.fontSize}
	return text.Style{Color: color.Black, Font: sans, Handler: plot.DefaultTextHandler}
}

func (m medium) lineHeight() vg.Length { return 1.4 * m.fontSize }

// render draws, from the top: the title, the panels, the label of x and the legend.
func (c *chart) render(m medium) ([]byte, error) {
	tiles, panelsHeight := c.tiles(m)
	key := newLegend(c, m)
	line := m.lineHeight()
	above := line / 3
	if m.titled {
		above = 2 * line
	}
	below := key.height() + line/2
	if c.x.label != "" {
		below += line
	}
	sheet := m.newCanvas(m.width, above+panelsHeight+below)
	whole := draw.New(sheet)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())

	area := draw.Crop(whole, 1.3*line, -m.fontSize/2, below, -above)
	for i, p := range c.panels {
		tile := tiles.At(area, i%tiles.Cols, i/tiles.Cols)
		c.newPlot(p, m, tile.Size()).Draw(tile)
	}
	if m.titled {
		centreText(whole, m.text(1.3), vg.Point{X: whole.Center().X, Y: whole.Max.Y - line}, c.title, m.width)
	}
	centreText(whole, m.text(1), vg.Point{X: area.Center().X + line/2, Y: area.Min.Y - line/2}, c.x.label, area.Size().X)
	upright := m.text(1)
	upright.Rotation = math.Pi / 2
	centreText(whole, upright, vg.Point{X: line / 2, Y: area.Center().Y}, c.y.label, panelsHeight-line/2)
	key.draw(draw.Crop(whole, 0, 0, 0, key.height()+line/4-whole.Size().Y))

	var out bytes.Buffer
	_, err := sheet.WriteTo(&out)
	return out.Bytes(), err
}

func (c *chart) tiles(m medium) (draw.Tiles, vg.Length) {
	if len(c.panels) == 1 {
		return draw.Tiles{Rows: 1, Cols: 1}, m.height
	}
	rows := (len(c.panels) + m.across - 1) / m.across
	tiles := draw.Tiles{Rows: rows, Cols: (len(c.panels) + rows - 1) / rows, PadX: m.fontSize / 2, PadY: m.fontSize / 2}
	return tiles, max(vg.Length(rows)*m.panelHeight, m.height)
}

func centreText(c draw.Canvas, style text.Style, at vg.Point, s string, room vg.Length) {
	style.XAlign = draw.XCenter
	style.YAlign = draw.YCenter
	c.FillText(shrunk(style, s, room), at, s)
}

// shrunk returns a style in which a text is no wider than its room.
func shrunk(style text.Style, s string, room vg.Length) text.Style {
	style.Font.Size *= min(room/style.Width(s), 1)
	return style
}

func (c *chart) newPlot(panel panel, m medium, size vg.Point) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text = panel.title
	p.Title.TextStyle.Font = shrunk(m.text(0.9), panel.title, size.X).Font
	labels := m.text(0.9)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Tick.Label.Font = labels.Font
		axis.Tick.Length = m.fontSize / 3
		axis.Padding = m.markerRadius
	}
	// Each axis is shorter than the panel by about the other axis's labels.
	p.X.Tick.Marker = c.x.ticker(func(label string) vg.Length { return (labels.Width(label) + m.fontSize/2) / (size.X - 4.5*m.fontSize) })
	if c.x.categorical() {
		c.x.fitNames(&p.X, labels, size.X-4.5*m.fontSize)
	}
	p.Y.Tick.Marker = c.y.ticker(func(string) vg.Length { return m.fontSize / (size.Y - 3*m.fontSize) })
	p.X.Scale = c.x.normalizer()
	p.Y.Scale = c.y.normalizer()

	grid := plotter.NewGrid()
	grid.Horizontal.Color = color.Gray{Y: 0xE0}
	grid.Vertical.Color = color.Gray{Y: 0xE0}
	if c.style == bars {
		grid.Vertical.Color = nil
	}
	p.Add(grid)
	for place, s := range panel.series {
		p.Add(curve{s, m, c.style, place, len(panel.series)})
	}
	if c.tagged {
		p.Add(nameTags{panel.series, m})
	}
	xs, ys := coordinates(c.series())
	if c.ownRanges {
		_, ys = coordinates(panel.series)
	}
	p.X.Min, p.X.Max = c.xRange(extremes(xs))
	p.Y.Min, p.Y.Max = c.yRange(extremes(ys))
	return p
}

func (c *chart) xRange(least, most float64) (lowest, highest float64) {
	const margin = 0.04
	if values := c.x.values; values != nil {
		least, most = values[0], values[len(values)-1]
	}
	switch {
	case c.x.logarithmic && least == most: // gonum would widen an empty range by 1, to under 0
		return logRange(least, most)
	case c.x.logarithmic:
		room := math.Pow(most/least, margin)
		return least / room, most * room
	case c.x.values != nil:
		room := margin * (most - least)
		return least - room, most + room
	case c.x.categorical():
		return -0.5, float64(len(c.x.places)) - 0.5
	case c.style == dots:
		return 0, 1.1 * most
	}
	return 0, positive(most * (1 + margin/2))
}

func (c *chart) yRange(least, most float64) (lowest, highest float64) {
	if c.y.logarithmic {
		return logRange(least, most)
	}
	span := max(1.08*(most-c.y.floor), 0.05*c.y.floor) // otherwise a difference of a thousandth would fill the plot
	return c.y.floor, c.y.floor + positive(span)
}

// positive gives an axis a length where all its values are 0.
func positive(highest float64) float64 {
	if highest == 0 {
		return 1
	}
	return highest
}
