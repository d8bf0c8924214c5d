package report

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// A line of more than fewPoints has only spacedMarkers.
	fewPoints, spacedMarkers = 20, 4
	// groupWidth is the share of the room between two places that the series take side by side.
	groupWidth   = 0.7
	unsteadyMark = "?"
)

// curve draws a series, which is at some place among the series of its panel.
type curve struct {
	*series
	medium
	style     style
	place, of int
}

func (k curve) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	var points []vg.Point
	for _, point := range k.points {
		if k.style == abreast || k.style == bars {
			point.X += groupWidth * ((float64(k.place)+0.5)/float64(k.of) - 0.5)
		}
		points = append(points, vg.Point{X: x(point.X), Y: y(point.Y)})
	}
	if k.limit > 0 {
		c.StrokeLine2(k.limitLine(), c.Min.X, y(k.limit), c.Max.X, y(k.limit))
	}
	switch k.style {
	case lines:
		c.StrokeLines(k.line(), points)
	case specks:
		k.drawSpecks(&c, points)
	case bars:
		half := 0.45 * groupWidth * (x(1) - x(0)) / vg.Length(k.of)
		for _, top := range points {
			k.drawBar(&c, vg.Rectangle{Min: vg.Point{X: top.X - half, Y: c.Min.Y}, Max: vg.Point{X: top.X + half, Y: top.Y}})
		}
	}
	for i, interval := range k.intervals {
		if interval != nil {
			k.drawInterval(&c, points[i].X, y(interval[0]), y(interval[1]))
		}
	}
	for i, behind := range k.runs {
		if behind.unsteady {
			style := k.text(1)
			style.Color = k.look.color
			c.FillText(style, points[i].Add(vg.Point{X: k.markerRadius}), unsteadyMark)
		}
	}
	for _, at := range k.markerPlaces(points) {
		k.drawMarker(&c, at)
	}
}

func (k curve) line() draw.LineStyle {
	return draw.LineStyle{Color: k.look.color, Width: k.lineWidth, Dashes: k.look.dashes(k.lineWidth)}
}

// drawBar is pale, so that a bar's marker tells the bar from other bars in grey too.
func (k curve) drawBar(c *draw.Canvas, bar vg.Rectangle) {
	r, g, b, _ := k.look.color.RGBA()
	pale := func(part uint32) uint8 { return uint8(0xFF - (0xFF-part>>8)*2/5) }
	c.SetColor(color.RGBA{R: pale(r), G: pale(g), B: pale(b), A: 0xFF})
	c.Fill(bar.Path())
	c.SetLineStyle(draw.LineStyle{Color: k.look.color, Width: k.lineWidth / 2})
	c.Stroke(bar.Path())
}

func (k curve) drawSpecks(c *draw.Canvas, points []vg.Point) {
	half := vg.Point{X: k.lineWidth / 3}
	var path vg.Path
	for _, at := range points {
		path.Move(at.Sub(half))
		path.Line(at.Add(half))
	}
	c.SetLineStyle(draw.LineStyle{Color: k.look.color, Width: 2 * half.X})
	c.Stroke(path)
}

func (m medium) limitLine() draw.LineStyle {
	return draw.LineStyle{Color: color.Gray{Y: 0x70}, Width: m.lineWidth / 2, Dashes: []vg.Length{3, 3}}
}

func (k curve) drawInterval(c *draw.Canvas, x, low, high vg.Length) {
	thin := draw.LineStyle{Color: k.look.color, Width: k.lineWidth / 2}
	c.StrokeLine2(thin, x, low, x, high)
	c.StrokeLine2(thin, x-k.markerRadius, low, x+k.markerRadius, low)
	c.StrokeLine2(thin, x-k.markerRadius, high, x+k.markerRadius, high)
}

func (k curve) drawMarker(c *draw.Canvas, at vg.Point) {
	c.SetLineStyle(draw.LineStyle{Color: k.look.color, Width: k.lineWidth * 0.7})
	c.Stroke(k.look.marker(at, k.markerRadius))
}

// markerPlaces staggers the markers of long lines, so that each line shows where the lines coincide.
func (k curve) markerPlaces(points []vg.Point) (places []vg.Point) {
	if len(points) <= fewPoints || k.style == bars || k.style == abreast {
		return points
	}
	first, last := points[0], points[len(points)-1]
	for i := range spacedMarkers {
		along := (vg.Length(i) + (vg.Length(k.place)+0.5)/vg.Length(k.of)) / spacedMarkers
		x := first.X + along*(last.X-first.X)
		next := slices.IndexFunc(points, func(p vg.Point) bool { return p.X > x })
		if next <= 0 { // the line has no width
			return []vg.Point{first}
		}
		from, to := points[next-1], points[next]
		if k.style == specks {
			places = append(places, from)
			continue
		}
		places = append(places, from.Add(to.Sub(from).Scale((x-from.X)/(to.X-from.X))))
	}
	return places
}

// nameTags writes each series' name beside its one point, in the nearest place where the name covers nothing. A line leads to a name that is far from its point.
type nameTags struct {
	series []*series
	medium
}

func (n nameTags) Plot(c draw.Canvas, p *plot.Plot) {
	style := n.text(0.9)
	x, y := p.Transforms(&c)
	gap := 2 * n.markerRadius
	var points []vg.Point
	var taken []vg.Rectangle
	for _, s := range n.series {
		at := vg.Point{X: x(s.points[0].X), Y: y(s.points[0].Y)}
		points = append(points, at)
		taken = append(taken, around(at, vg.Point{X: 1.4 * gap, Y: 1.4 * gap}))
	}
	for i, s := range n.series {
		box, lead := findRoom(c, taken, points[i], textSize(style, s.name), gap)
		taken = append(taken, box)
		style.Color = s.look.color
		c.FillText(style, box.Min, s.name)
		if lead != points[i] {
			c.StrokeLine2(draw.LineStyle{Color: s.look.color, Width: n.lineWidth / 3}, points[i].X, points[i].Y, lead.X, lead.Y)
		}
	}
}

// findRoom tries ever wider rings around a point. It returns a box, and the end of the line to the box. That end is the point itself if the box is close.
func findRoom(c draw.Canvas, taken []vg.Rectangle, at, size vg.Point, gap vg.Length) (box vg.Rectangle, lead vg.Point) {
	for distance := gap; distance < c.Size().X; distance += gap {
		for _, eighths := range []float64{0, 4, 2, 6, 1, 7, 3, 5} {
			sin, cos := math.Sincos(eighths * math.Pi / 4)
			lead = at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(distance))
			outwards := vg.Point{X: vg.Length(math.Round(cos)) * size.X / 2, Y: vg.Length(math.Round(sin)) * size.Y / 2}
			box = around(lead.Add(outwards), size)
			overlaps := func(r vg.Rectangle) bool {
				return r.Min.X < box.Max.X && box.Min.X < r.Max.X && r.Min.Y < box.Max.Y && box.Min.Y < r.Max.Y
			}
			if !c.Contains(box.Min) || !c.Contains(box.Max) || slices.ContainsFunc(taken, overlaps) {
				continue
			}
			if distance == gap {
				return box, at
			}
			return box, lead
		}
	}
	return around(at, size), at
}

func around(centre, size vg.Point) vg.Rectangle {
	return vg.Rectangle{Min: centre.Sub(size.Scale(0.5)), Max: centre.Add(size.Scale(0.5))}
}

func textSize(style text.Style, s string) vg.Point {
	return vg.Point{X: style.Width(s), Y: style.Height(s)}
}
