package codeview

import (
	"fmt"

	"github.com/womfs/womfs/wom"
)

// Bound is the most writes that any code over a pair could have.
type Bound struct {
	Levels        int `json:"levels"`
	Values        int `json:"values"`
	Imbalance     int `json:"imbalance"`
	Writes        int `json:"writes"`
	Unconstrained int `json:"unconstrained_writes"`
	// ClosedForm is nil where the paper has no formula.
	ClosedForm *int `json:"closed_form_writes"`
}

// NewBound computes the bound at imbalance d, and with no limit on imbalance.
func NewBound(levels, values, d int) (b Bound, err error) {
	b = Bound{Levels: levels, Values: values, Imbalance: d}
	b.Writes, err = wom.WriteBound(levels, values, d)
	if err != nil {
		return Bound{}, err
	}
	if writes, ok := wom.ClosedFormWriteBound(levels, values, d); ok {
		b.ClosedForm = &writes
	}
	b.Unconstrained, err = wom.WriteBound(levels, values, levels-1)
	return b, err
}

// Text returns the bound as a few lines.
func (b Bound) Text() string {
	return fmt.Sprintf("Any code with %d values a pair at %d levels has at most\n", b.Values, b.Levels) +
		fmt.Sprintf("  %s at imbalance %d%s\n", countWrites(b.Writes), b.Imbalance, b.closedFormText()) +
		fmt.Sprintf("  %s at any imbalance\n", countWrites(b.Unconstrained))
}

func (b Bound) closedFormText() string {
	if b.ClosedForm == nil {
		return ""
	}
	return fmt.Sprintf(" (the paper's closed form gives %d)", *b.ClosedForm)
}

func countWrites(n int) string {
	if n == 1 {
		return "1 write"
	}
	return fmt.Sprintf("%d writes", n)
}
