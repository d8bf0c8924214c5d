package codeview

import (
	"fmt"
	"slices"
	"strings"

	"github.com/womfs/womfs/wom"
)

// Grid is a code's figures with its decoding table.
type Grid struct {
	Summary
	// States is indexed by y, then x. An unused state is nil.
	States [][]*Square `json:"states"`
}

// Square is a state that holds a value.
type Square struct {
	Value int `json:"value"`
	// Write is the first that can leave a pair here, or 0 if none does.
	Write    int  `json:"write"`
	Frontier bool `json:"frontier"`
}

// NewGrid verifies a code and lays out its states.
func NewGrid(code *wom.Code) (Grid, error) {
	summary, regions, err := summarize(code)
	if err != nil {
		return Grid{}, err
	}
	g := Grid{summary, make([][]*Square, code.Levels())}
	for y := range g.States {
		g.States[y] = make([]*Square, code.Levels())
		for x := range g.States[y] {
			if value, ok := code.Decode(wom.State{X: x, Y: y}); ok {
				g.States[y][x] = &Square{Value: value}
			}
		}
	}
	for i, region := range slices.Backward(regions) {
		for _, s := range region {
			g.States[s.Y][s.X].Write = i + 1
		}
		for _, s := range code.Frontier(i + 1) {
			g.States[s.Y][s.X].Frontier = true
		}
	}
	return g, nil
}

// Text returns the figures, then a grid of values and one of write regions.
func (g Grid) Text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s\n  %s, verified over every reachable state\n", g.title(), g.subtitle())
	fmt.Fprintf(&text, "  imbalance %d in a pair, %d in a wordline\n", g.PairImbalance, g.WordlineImbalance)
	fmt.Fprintf(&text, "  %.2f bits a cell; sum-rate %.2f bits a cell an erase", g.BitsPerCell, g.SumRate)
	if g.ContinuousSumRate != 0 {
		fmt.Fprintf(&text, " (continuous %.2f)", g.ContinuousSumRate)
	}
	fmt.Fprintf(&text, "\n\n%s\nValue of each state, y upward and x to the right (. unused)\n", g.Bound.Text())
	g.plot(&text, func(s Square) string { return fmt.Sprint(s.Value, " ") })
	text.WriteString("\nFirst write that can reach each state (* frontier, - none does)\n")
	g.plot(&text, func(s Square) string {
		switch {
		case s.Frontier:
			return fmt.Sprint(s.Write, "*")
		case s.Write == 0:
			return "- "
		}
		return fmt.Sprint(s.Write, " ")
	})
	return text.String()
}

func (g Grid) subtitle() string {
	return fmt.Sprintf("%s of %s values a pair", countWrites(g.Writes), strings.ReplaceAll(g.valuesText(), ",", " then "))
}

// plot prints a mark for each state. A mark's last column is for a flag.
func (g Grid) plot(text *strings.Builder, mark func(Square) string) {
	width := 2 + len(fmt.Sprint(max(g.Levels, slices.Max(g.Values))-1))
	line := func(margin string, column func(x int) string) {
		for x := range g.Levels {
			margin += fmt.Sprintf("%*s", width, column(x))
		}
		fmt.Fprintln(text, strings.TrimRight(margin, " "))
	}
	for y, row := range slices.Backward(g.States) {
		line(fmt.Sprintf("%3d | ", y), func(x int) string {
			if row[x] == nil {
				return ". "
			}
			return mark(*row[x])
		})
	}
	fmt.Fprintln(text, "    +"+strings.Repeat("-", width*g.Levels))
	line("      ", func(x int) string { return fmt.Sprint(x, " ") })
}
