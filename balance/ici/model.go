package ici

import (
	"fmt"
	"math"
)

// maxSigmas keeps every tail above zero in a float64, and so every ratio finite.
const maxSigmas = 30

// Model is the noise of a chip, in units of σ.
type Model struct {
	// Margin is v = Vref/σ, the distance from a level to its read reference.
	Margin float64
	// Shift is s, how far a neighbour at the top level moves an erased cell.
	Shift float64
	// Bitline is b, the share of Shift that comes from the wordlines beside a cell's own. In the paper b is 0.
	Bitline float64
}

// DefaultModel returns the paper's calibration at 8 levels: a bit error rate of
// 2e-5 with no interference, and 5e-3 with the most.
func DefaultModel() Model { return Model{Margin: 4.235, Shift: 1.472} }

// Validate reports whether the model's figures are meaningful.
func (m Model) Validate() error {
	// Written so that NaN fails.
	if ok := m.Margin > 0 && m.Margin <= maxSigmas; !ok {
		return fmt.Errorf("the read margin v cannot be %g; use more than 0 and at most %d", m.Margin, maxSigmas)
	}
	// Past the margin the formula's factor of nearly 2 gives rates above 1.
	if ok := m.Shift >= 0 && m.Shift <= m.Margin; !ok {
		return fmt.Errorf("the interference shift s cannot be %g; use 0 up to the read margin v, which is %g", m.Shift, m.Margin)
	}
	if ok := m.Bitline >= 0 && m.Bitline <= 1; !ok {
		return fmt.Errorf("the bitlines' share of the shift cannot be %g; use 0 to 1, as in 0.5", m.Bitline)
	}
	return nil
}

// BER returns the bit error rate of a cell whose neighbour is difference levels
// higher: 2(q-1)/q · Q(v - s·Δ/(q-1)), where Q is the Gaussian tail. BER leaves Bitline out.
func (m Model) BER(levels, difference int) float64 {
	return references(levels) * tail(m.Margin-m.shift(levels, difference))
}

// BERAfterRise is [Model.BER] with (1-b)·Δ + b·rise in the place of Δ, for a cell
// whose neighbours on the bitline have since risen by so many levels, both together.
func (m Model) BERAfterRise(levels, difference int, rise float64) float64 {
	disturbance := float64((1-m.Bitline)*float64(difference)) + float64(m.Bitline*rise) // the conversions rule out a fused multiply
	shift := m.Shift * disturbance / float64(levels-1)
	return references(levels) * tail(max(m.Margin-shift, 0)) // two neighbours can use up all the margin, where the formula would pass 1
}

// InMode returns the model of a mode that uses fewer levels than its chip has. The mode's levels span
// the same voltages, so their margins are wider. The noise and the largest shift stay the same.
func (m Model) InMode(chipLevels, modeLevels int) Model {
	m.Margin *= float64(chipLevels-1) / float64(modeLevels-1)
	return m
}

func (m Model) shift(levels, difference int) float64 {
	return m.Shift * float64(difference) / float64(levels-1)
}

// references is how many read references lie next to a level, on average.
func references(levels int) float64 { return 2 * float64(levels-1) / float64(levels) }

// tail is Q. Erfc keeps its precision far out, where 1 - CDF has none.
func tail(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }
