package codeview

import (
	"fmt"
	"strings"

	svg "github.com/ajstarks/svgo"
)

// The drawing's layout, in pixels.
const (
	pitch      = 40 // of the squares
	leftMargin = 56
	topMargin  = 60
	axisHeight = 48
	keyHeight  = 52
	leastWidth = 392 // of the key
)

const (
	ink           = `fill="#1a1a1a"`
	faintInk      = `fill="#666666"`
	startAnchor   = `text-anchor="start"`
	frontierStyle = `fill="none" stroke="#1a1a1a" stroke-width="2"`
)

// drawing is a titled grid of squares with two axes and a key.
type drawing struct {
	what, title, subtitle string
	columns, rows         int
	firstColumn           int // the number under the leftmost
	across, up            string
	key                   []string
	square                func(column, row int) tile
}

// tile is one square of a drawing.
type tile struct {
	large, small string
	write        int // gives the colour; zero is white
	framed       bool
}

// SVG draws the decoding table, with write regions coloured and frontiers framed.
func (g Grid) SVG() string {
	return drawing{
		what: "Decoding table", title: g.title(), subtitle: g.subtitle(),
		columns: g.Levels, rows: g.Levels, across: "level of cell x", up: "level of cell y",
		key: []string{
			"Large number: the value. White: no write lands here.",
			"Small number and colour: first write that can land here.",
			"Frame: the frontier of that write.",
		},
		square: func(x, y int) tile {
			if s := g.States[y][x]; s != nil {
				return tile{fmt.Sprint(s.Value), fmt.Sprint(s.Write), s.Write, s.Frontier}
			}
			return tile{}
		},
	}.svg()
}

// SVG draws each write's window as a column.
func (w Windows) SVG() string {
	size := w.WordlineImbalance + 1
	return drawing{
		what: "Windows", title: w.title(), subtitle: w.subtitle(),
		columns: w.Writes, rows: w.Levels, firstColumn: 1, across: "write", up: "level of any cell",
		key: []string{
			"Colour: the window, in which the write leaves every cell.",
			fmt.Sprintf("Large number: the label, which is the level modulo %d.", size),
			"Small number: the cost, in eighths of a bit.",
		},
		square: func(column, level int) tile {
			if window := w.Windows[column]; level >= window.Floor && level <= window.Ceiling {
				return tile{large: fmt.Sprint(level % size), small: fmt.Sprint(window.Costs[level-window.Floor]), write: column + 1}
			}
			return tile{}
		},
	}.svg()
}

func (d drawing) svg() string {
	across, up := d.columns*pitch, d.rows*pitch
	width, bottom := max(leftMargin+across+16, leastWidth), topMargin+up
	height := bottom + axisHeight + keyHeight
	var text strings.Builder
	canvas := svg.New(&text)
	canvas.Start(width, height, fmt.Sprintf(`viewBox="0 0 %d %d" role="img"`, width, height),
		`font-family="Helvetica, Arial, sans-serif" font-size="12" text-anchor="middle"`)
	canvas.Title(d.what + " of " + d.title)
	canvas.Rect(0, 0, width, height, `fill="#ffffff"`)
	canvas.Text(leftMargin, 26, d.title, ink, startAnchor, `font-size="16" font-weight="bold"`)
	canvas.Text(leftMargin, 46, d.subtitle, faintInk, startAnchor)
	for row := range d.rows {
		for column := range d.columns {
			d.square(column, row).draw(canvas, leftMargin+column*pitch, bottom-(row+1)*pitch)
		}
	}
	for i := range max(d.columns, d.rows) {
		middle := i*pitch + pitch/2
		if i < d.columns {
			canvas.Text(leftMargin+middle, bottom+16, fmt.Sprint(d.firstColumn+i), faintInk)
		}
		if i < d.rows {
			canvas.Text(leftMargin-12, bottom-middle+4, fmt.Sprint(i), faintInk)
		}
	}
	canvas.Text(leftMargin+across/2, bottom+34, d.across, ink)
	canvas.Text(0, 0, d.up, ink, fmt.Sprintf(`transform="translate(22 %d) rotate(-90)"`, bottom-up/2))
	for i, line := range d.key {
		canvas.Text(leftMargin, bottom+axisHeight+8+16*i, line, faintInk, startAnchor)
	}
	canvas.End()
	return text.String()
}

func (t tile) draw(canvas *svg.SVG, left, top int) {
	canvas.Rect(left, top, pitch, pitch, fmt.Sprintf(`fill="%s" stroke="#d0d0d0"`, t.colour()))
	if t.large == "" {
		return
	}
	valueInk := faintInk
	if t.write > 0 {
		valueInk = ink
		canvas.Text(left+5, top+13, t.small, ink, startAnchor, `font-size="9"`)
	}
	canvas.Text(left+pitch/2, top+28, t.large, valueInk, `font-size="15"`)
	if t.framed {
		canvas.Rect(left+2, top+2, pitch-4, pitch-4, frontierStyle)
	}
}

// colour repeats every three writes, as the imbalance code does. The tints are
// of blue, orange and green hues that stay apart for colour-blind readers.
func (t tile) colour() string {
	if t.write == 0 {
		return "#ffffff"
	}
	return [...]string{"#b3dcf5", "#f7d48c", "#7fcfb4"}[(t.write-1)%3]
}
