package codeview

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/womfs/womfs/wom"
)

// Windows is a trellis code's figures with its schedule.
type Windows struct {
	Summary
	Windows []Window `json:"windows"`
}

// Window is the levels that one write can leave.
type Window struct {
	Floor   int `json:"floor"`
	Ceiling int `json:"ceiling"`
	// Costs gives, from the floor up, the eighths of a bit that later writes lose in a cell at that level.
	Costs []int `json:"costs"`
}

// NewWindows lists the windows of a trellis code.
func NewWindows(code *wom.Trellis) (w Windows, err error) {
	for write := 1; write <= code.Writes(); write++ {
		floor, ceiling := code.Window(write)
		w.Windows = append(w.Windows, Window{floor, ceiling, code.Costs(write)})
	}
	w.Summary, err = summarizeTrellis(code)
	return w, err
}

// summarizeTrellis gives the values and the bound of a pair code with the same rate and imbalance.
func summarizeTrellis(code *wom.Trellis) (s Summary, err error) {
	floor, ceiling := code.Window(1)
	bits, d := code.BitsPerCell(), ceiling-floor
	values := int(math.Exp2(2 * bits))
	s = Summary{
		Spec: code.Spec(), Levels: code.Levels(), Values: slices.Repeat([]int{values}, code.Writes()),
		Writes: code.Writes(), Typical: true, CountingLimit: code.CountingLimit(), SumRate: bits * float64(code.Writes()),
		BitsPerCell: bits, Capacity: capacity(bits, code.Levels()), PairImbalance: d, WordlineImbalance: d, Balanced: true,
	}
	s.Bound, err = NewBound(s.Levels, values, d)
	return s, err
}

// Text returns the figures, then the windows with their costs.
func (w Windows) Text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s\n  %s\n", w.title(), w.subtitle())
	fmt.Fprintf(&text, "  imbalance %d in a wordline\n", w.WordlineImbalance)
	fmt.Fprintf(&text, "  %.2f bits a cell; typical sum-rate %.2f bits a cell an erase\n\n", w.BitsPerCell, w.SumRate)
	fmt.Fprintf(&text, "At this rate and imbalance there can be at most\n  %s for a code over a pair\n", countWrites(w.Bound.Writes))
	fmt.Fprintf(&text, "  %s for a code of any length with a window for each write (the counting limit)\n\n", countWrites(w.CountingLimit))
	text.WriteString("write  levels    cost of each level, in eighths of a bit that later writes lose\n")
	for i, window := range w.Windows {
		fmt.Fprintf(&text, "%5d  %2d to %2d ", i+1, window.Floor, window.Ceiling)
		for _, cost := range window.Costs {
			fmt.Fprintf(&text, "%3d", cost)
		}
		text.WriteString("\n")
	}
	return text.String()
}

func (w Windows) subtitle() string {
	return fmt.Sprintf("%s: typical, not guaranteed", countWrites(w.Writes))
}
