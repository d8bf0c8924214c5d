// Package codeview presents WOM codes as figures, tables, grids and drawings.
package codeview

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/womfs/womfs/wom"
)

// Summary is the figures of a pair code that has passed the verifier, or of a trellis code.
type Summary struct {
	Spec   string `json:"spec"`
	Levels int    `json:"levels"`
	Values []int  `json:"values"`
	Writes int    `json:"writes"`
	// Typical says that nearly every wordline takes the writes, but none is sure to.
	Typical bool `json:"writes_are_typical"`
	// CountingLimit bounds the writes of a trellis code, as Bound does those of a pair code.
	CountingLimit     int     `json:"counting_limit,omitempty"`
	SumRate           float64 `json:"sum_rate"`
	ContinuousSumRate float64 `json:"continuous_sum_rate,omitempty"`
	// BitsPerCell and Bound go by the write with the fewest values, as a volume does.
	BitsPerCell float64 `json:"bits_per_cell"`
	// Capacity is BitsPerCell as a share of the uncoded cell's.
	Capacity          float64 `json:"capacity"`
	PairImbalance     int     `json:"pair_imbalance"`
	WordlineImbalance int     `json:"wordline_imbalance"`
	Balanced          bool    `json:"balanced"`
	Bound             Bound   `json:"bound"`
}

// summarize also returns the states that each write can leave.
func summarize(code *wom.Code) (Summary, [][]wom.State, error) {
	proof, err := code.Verify()
	if err != nil {
		return Summary{}, nil, fmt.Errorf("verify the code: %w", err)
	}
	s := Summary{
		Spec: code.Spec(), Levels: code.Levels(), Writes: code.Writes(), SumRate: code.SumRate(),
		PairImbalance: proof.PairImbalance, WordlineImbalance: proof.WordlineImbalance,
	}
	for write := range code.Writes() {
		s.Values = append(s.Values, code.Values(write+1))
	}
	s.ContinuousSumRate, _ = code.ContinuousSumRate()
	_, s.Balanced = code.Imbalance()
	s.BitsPerCell = math.Log2(float64(slices.Min(s.Values))) / 2
	s.Capacity = capacity(s.BitsPerCell, s.Levels)
	s.Bound, err = NewBound(s.Levels, slices.Min(s.Values), s.PairImbalance)
	return s, proof.Regions, err
}

func capacity(bitsPerCell float64, levels int) float64 {
	return bitsPerCell / math.Floor(math.Log2(float64(levels)))
}

func (s Summary) title() string { return fmt.Sprintf("%s at %d levels", s.Spec, s.Levels) }

// valuesText gives the values once if every write has as many.
func (s Summary) valuesText() string {
	var counts []string
	for _, values := range s.Values {
		counts = append(counts, fmt.Sprint(values))
	}
	return strings.Join(slices.Compact(counts), ",")
}
