package report

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const unsteadyEntry = unsteadyMark + " may not be steady"

// legend names each look once, in lines that wrap. It goes under the axes, where it covers nothing.
type legend struct {
	medium
	style style
	// rows have the entries. An entry with no points stands for the limit, or explains a mark.
	rows [][]*series
}

func newLegend(c *chart, m medium) legend {
	var entries []*series
	all := c.series()
	for _, s := range all {
		if !c.tagged && !slices.ContainsFunc(entries, func(entry *series) bool { return entry.name == s.name }) {
			entries = append(entries, s)
		}
	}
	if slices.ContainsFunc(all, func(s *series) bool { return s.limit > 0 }) {
		entries = append(entries, &series{name: c.limitName})
	}
	if slices.ContainsFunc(all, (*series).hasUnsteady) {
		entries = append(entries, &series{name: unsteadyEntry})
	}
	l := legend{medium: m, style: c.style}
	for _, entry := range entries {
		last := len(l.rows) - 1
		if last < 0 || l.widthOf(l.rows[last]...)+l.widthOf(entry) > m.width {
			l.rows = append(l.rows, nil)
			last++
		}
		l.rows[last] = append(l.rows[last], entry)
	}
	return l
}

func (l legend) sampleWidth() vg.Length { return 2.6 * l.fontSize }

// widthOf includes a gap on either side of each entry.
func (l legend) widthOf(entries ...*series) (width vg.Length) {
	for _, entry := range entries {
		width += l.sampleWidth() + l.text(1).Width(entry.name) + 1.5*l.fontSize
	}
	return width
}

func (l legend) height() vg.Length { return vg.Length(len(l.rows)) * l.lineHeight() }

func (l legend) draw(c draw.Canvas) {
	for i, row := range l.rows {
		at := vg.Point{X: c.Min.X + max(c.Size().X-l.widthOf(row...), 0)/2 + l.fontSize/2, Y: c.Max.Y - (vg.Length(i)+0.5)*l.lineHeight()}
		for _, entry := range row {
			l.drawEntry(c, entry, at)
			at.X += l.widthOf(entry)
		}
	}
}

func (l legend) drawEntry(c draw.Canvas, entry *series, at vg.Point) {
	end := at.X + l.sampleWidth()
	name := vg.Point{X: end + l.fontSize/2, Y: at.Y}
	text := shrunk(l.text(1), entry.name, c.Max.X-name.X) // a label can have many settings
	text.YAlign = draw.YCenter
	c.FillText(text, name, entry.name)
	if entry.name == unsteadyEntry && entry.points == nil {
		return
	}
	if entry.points == nil {
		c.StrokeLine2(l.limitLine(), at.X, at.Y, end, at.Y)
		return
	}
	sample := curve{series: entry, medium: l.medium}
	switch l.style {
	case lines:
		c.StrokeLine2(sample.line(), at.X, at.Y, end, at.Y)
	case bars:
		sample.drawBar(&c, around(vg.Point{X: (at.X + end) / 2, Y: at.Y}, vg.Point{X: 0.8 * l.sampleWidth(), Y: 1.1 * l.fontSize}))
	}
	sample.drawMarker(&c, vg.Point{X: (at.X + end) / 2, Y: at.Y})
}
