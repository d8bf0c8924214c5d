package report

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
)

// look tells a series from the others. The colour stands for the series' code. The pattern, which is a marker and dashes, works without colour.
type look struct {
	color   color.Color
	pattern int
}

// familyLook is the same in every plot of every report.
func familyLook(spec string) look {
	families := []string{"raw", "imbalance", "trellis", "womv", "stack", "lattice", "raw+trellis", "raw+pslc", "pslc", "pmlc", "ptlc", "raw+imbalance"}
	family, _, _ := strings.Cut(spec, ":")
	place := slices.Index(families, family)
	if place < 0 {
		place = len(families)
	}
	return placeLook(place)
}

// placeLook has first the colours of Okabe and Ito, and then Paul Tol's, which colour-blind readers can tell apart.
func placeLook(place int) look {
	colors := [...]uint32{0x000000, 0xD55E00, 0x0072B2, 0x009E73, 0xCC79A7, 0xE69F00, 0xAA3377, 0x999933, 0x56B4E9, 0x44AA99, 0x332288, 0x882255, 0x888888}
	rgb := colors[place%len(colors)]
	return look{color.RGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xFF}, place}
}

// palette gives each name in a plot a pattern of its own. The first name of a family gets the family's pattern.
type palette struct {
	byName map[string]look
	taken  []int
	// colors has the colour of each row of a study, by the row's name, since in a study the rows of one family are rivals.
	colors map[string]color.Color
}

// newPalette gives the rows their looks first, so that a row has the same look in every plot.
func (c Comparison) newPalette(name func(Row) string) *palette {
	p := &palette{byName: map[string]look{}, colors: map[string]color.Color{}}
	rows := c.measured()
	for _, row := range rows {
		_, has := p.byName[name(row)]
		if l := familyLook(row.Spec); !has && !slices.Contains(p.taken, l.pattern) {
			p.byName[name(row)] = l
			p.taken = append(p.taken, l.pattern)
		}
	}
	for _, row := range rows {
		l := p.look(row, name(row))
		if c.isStudy() {
			l = placeLook(l.pattern)
			p.byName[name(row)] = l
			p.colors[row.Name] = l.color
		}
	}
	return p
}

// look returns how the line of a name is drawn, in the colour of a row.
func (p *palette) look(row Row, name string) look {
	l, has := p.byName[name]
	if has {
		return l
	}
	l.color = cmp.Or(p.colors[row.Name], familyLook(row.Spec).color)
	own, isPart := p.byName[row.Name]
	for slices.Contains(p.taken, l.pattern) || isPart && l.pattern%dashKinds == own.pattern%dashKinds {
		l.pattern++
	}
	p.byName[name] = l
	p.taken = append(p.taken, l.pattern)
	return l
}

// dashKinds and the eight markers make forty patterns that differ.
const dashKinds = 5

// dashes are in widths of the line.
func (l look) dashes(width vg.Length) []vg.Length {
	kinds := [dashKinds][]vg.Length{nil, {5, 2.5}, {1.5, 2}, {5, 2, 1, 2}, {9, 3}}
	dashes := slices.Clone(kinds[l.pattern%len(kinds)])
	for i := range dashes {
		dashes[i] *= width
	}
	return dashes
}

// marker returns an outline around a point. Markers are never filled, and differ in size, so that one marker shows through another.
func (l look) marker(at vg.Point, radius vg.Length) (path vg.Path) {
	shapes := [][][]vg.Point{
		nil, // a ring
		{{{X: -1.25, Y: -1.25}, {X: 1.25, Y: -1.25}, {X: 1.25, Y: 1.25}, {X: -1.25, Y: 1.25}}},
		{{{X: -0.9, Y: -0.55}, {X: 0.9, Y: -0.55}, {Y: 1.05}}},
		{{{X: -1.4}, {Y: -1.4}, {X: 1.4}, {Y: 1.4}}},
		{{{X: -1.1, Y: -1.1}, {X: 1.1, Y: 1.1}}, {{X: -1.1, Y: 1.1}, {X: 1.1, Y: -1.1}}},
		{{{X: -1.3, Y: 0.8}, {X: 1.3, Y: 0.8}, {Y: -1.5}}},
		{{{X: -1.4}, {X: 1.4}}, {{Y: -1.4}, {Y: 1.4}}},
		{{{X: -0.8, Y: -1.3}, {X: -0.8, Y: 1.3}, {X: 1.5}}},
	}
	shape := shapes[l.pattern%len(shapes)]
	if shape == nil {
		path.Move(at.Add(vg.Point{X: radius}))
		path.Arc(at, radius, 0, 2*math.Pi)
		path.Close()
	}
	for _, corners := range shape {
		path.Move(at.Add(corners[0].Scale(radius)))
		for _, corner := range corners[1:] {
			path.Line(at.Add(corner.Scale(radius)))
		}
		path.Close()
	}
	return path
}
