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

// SVG draws the decoding table, with write regions coloured and frontiers framed.
func (g Grid) SVG() string {
	side := g.Levels * pitch
	width, bottom := max(leftMargin+side+16, leastWidth), topMargin+side
	height := bottom + axisHeight + keyHeight
	var text strings.Builder
	canvas := svg.New(&text)
	canvas.Start(width, height, fmt.Sprintf(`viewBox="0 0 %d %d" role="img"`, width, height),
		`font-family="Helvetica, Arial, sans-serif" font-size="12" text-anchor="middle"`)
	canvas.Title("Decoding table of " + g.title())
	canvas.Rect(0, 0, width, height, `fill="#ffffff"`)
	canvas.Text(leftMargin, 26, g.title(), ink, startAnchor, `font-size="16" font-weight="bold"`)
	canvas.Text(leftMargin, 46, g.subtitle(), faintInk, startAnchor)
	for y, row := range g.States {
		for x, square := range row {
			drawSquare(canvas, leftMargin+x*pitch, bottom-(y+1)*pitch, square)
		}
	}
	for level := range g.Levels {
		middle := level*pitch + pitch/2
		canvas.Text(leftMargin+middle, bottom+16, fmt.Sprint(level), faintInk)
		canvas.Text(leftMargin-12, bottom-middle+4, fmt.Sprint(level), faintInk)
	}
	canvas.Text(leftMargin+side/2, bottom+34, "level of cell x", ink)
	canvas.Text(0, 0, "level of cell y", ink, fmt.Sprintf(`transform="translate(22 %d) rotate(-90)"`, bottom-side/2))
	drawKey(canvas, bottom+axisHeight)
	canvas.End()
	return text.String()
}

func drawSquare(canvas *svg.SVG, left, top int, s *Square) {
	canvas.Rect(left, top, pitch, pitch, fmt.Sprintf(`fill="%s" stroke="#d0d0d0"`, colour(s)))
	if s == nil {
		return
	}
	valueInk := faintInk
	if s.Write > 0 {
		valueInk = ink
		canvas.Text(left+5, top+13, fmt.Sprint(s.Write), ink, startAnchor, `font-size="9"`)
	}
	canvas.Text(left+pitch/2, top+28, fmt.Sprint(s.Value), valueInk, `font-size="15"`)
	if s.Frontier {
		canvas.Rect(left+2, top+2, pitch-4, pitch-4, frontierStyle)
	}
}

// colour repeats every three writes, as the imbalance code does. The tints are
// of blue, orange and green hues that stay apart for colour-blind readers.
func colour(s *Square) string {
	if s == nil || s.Write == 0 {
		return "#ffffff"
	}
	return [...]string{"#b3dcf5", "#f7d48c", "#7fcfb4"}[(s.Write-1)%3]
}

func drawKey(canvas *svg.SVG, top int) {
	for i, line := range []string{
		"Large number: the value. White: no write lands here.",
		"Small number and colour: first write that can land here.",
		"Frame: the frontier of that write.",
	} {
		canvas.Text(leftMargin, top+8+16*i, line, faintInk, startAnchor)
	}
}
