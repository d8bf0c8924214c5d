package wom

import "fmt"

// maxBoundLevels keeps WriteBound, which is cubic in the levels, well under a second.
const maxBoundLevels = 256

// WriteBound returns an upper bound on the writes of any code that stores the
// given number of values in a pair whose levels differ by at most d. A d of
// levels-1 or more is no constraint. It takes 2 to 256 levels.
//
// The last write may end in any allowed state. Each earlier one must end where
// at least that many of the next write's states are still within reach. The
// bound ignores that their labels must differ, so a code may not attain it.
func WriteBound(levels, values, d int) (int, error) {
	switch {
	case levels < minLevels || levels > maxBoundLevels:
		return 0, fmt.Errorf("cannot compute the bound for %d levels; use %d to %d", levels, minLevels, maxBoundLevels)
	case values < 2:
		return 0, fmt.Errorf("a write with a choice of %d stores nothing; use 2 or more values", values)
	case d < 0:
		return 0, fmt.Errorf("the imbalance cannot be %d; use 0 or more", d)
	}
	viable := make([]bool, levels*levels)
	for i := range viable {
		viable[i] = State{i % levels, i / levels}.imbalance() <= d
	}
	for writes := 0; ; writes++ {
		// As y falls, inReach[x] counts the viable states at or over (x,y).
		inReach := make([]int, levels)
		for y := levels - 1; y >= 0; y-- {
			inRow := 0
			for x := levels - 1; x >= 0; x-- {
				if viable[y*levels+x] {
					inRow++
				}
				inReach[x] += inRow
				viable[y*levels+x] = viable[y*levels+x] && inReach[x] >= values
			}
		}
		if !viable[0] {
			return writes, nil
		}
	}
}

// ClosedFormWriteBound returns the paper's formula for [WriteBound],
// ⌊3(q-1)/5⌋. It holds for 8 values at d = 3 only; otherwise ok is false.
func ClosedFormWriteBound(levels, values, d int) (writes int, ok bool) {
	if values != 8 || d != 3 {
		return 0, false
	}
	return 3 * (levels - 1) / 5, true
}
