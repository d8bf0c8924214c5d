package ici

import "math"

// Improvement returns the factor by which keeping a wordline within d levels
// lowers its worst-case bit error rate.
func (m Model) Improvement(levels, d int) float64 {
	return m.BER(levels, levels-1) / m.BER(levels, d)
}

// ClosedFormImprovement returns the paper's approximation of [Model.Improvement].
// It takes Q(x) as exp(b2·x² + b1·x + b0), which suits a margin of up to 8.
func (m Model) ClosedFormImprovement(levels, d int) float64 {
	const b1, b2 = -0.502, -0.469
	share := float64(d) / float64(levels-1)
	return math.Exp(-(1 - share) * m.Shift * (2*b2*m.Margin + b1 - (1+share)*b2*m.Shift))
}
