package wom

import (
	"math"
	"slices"
)

// omega is the share of the square that the best hyperbola leaves to the second
// write: -1/(2·W₋₁(-1/(2√e))), with W Lambert's function.
const omega = 0.2846681370408385

// newHyperbola builds the two-write lattice code with no bound on imbalance.
func newHyperbola(levels int) *Code {
	top := levels - 1
	square := float64(top * top)
	z1, z2 := square*(1-omega+omega*math.Log(omega)), square*omega
	c := newLattice(levels, top, func(s State) bool { return float64((top-s.X)*(top-s.Y)) >= z2 })
	c.continuousSumRate = math.Log2(z1*z2) / 2
	return c
}

// newParabola builds the two-write lattice code whose pairs stay within d levels.
func newParabola(d, levels int) *Code {
	// Areas are in sixths, so that a state on the boundary is not lost to rounding.
	top := levels - 1
	z := 6*d*top - 5*d*d
	triangle := func(level int) int { return 3 * max(0, top-d-level) * max(0, top-d-level) }
	c := newLattice(levels, d, func(s State) bool { return 6*(top-s.X)*(top-s.Y)-triangle(s.X)-triangle(s.Y) >= z })
	c.continuousSumRate = math.Log2(float64(z) / 6)
	return c
}

// newLattice gives the first write the states within d that leave room enough
// above them, and the second write the rest.
func newLattice(levels, d int, leavesRoom func(State) bool) *Code {
	var first, second []State
	for _, s := range allStates(levels) {
		switch {
		case s.imbalance() > d:
		case leavesRoom(s):
			first = append(first, s)
		default:
			second = append(second, s)
		}
	}
	labels, values := sweep(maximal(first), second)
	for value, s := range first {
		labels[s] = value
	}
	c := newCode(levels, func(s State) int {
		if value, ok := labels[s]; ok {
			return value
		}
		return unused
	})
	c.pairImbalance = d
	c.addWrite(len(first), nil, leavesRoom)
	c.addWrite(values, nil, func(s State) bool { return !leavesRoom(s) })
	return c
}

// sweep labels states so that every state of the frontier reaches every value,
// with as many values as that allows. A state is reached from a contiguous run
// of the frontier, so once it drops out its label is free for good.
func sweep(frontier, states []State) (labels map[State]int, values int) {
	reached := make([][]State, len(frontier))
	values = len(states)
	for i, from := range frontier {
		reached[i] = slices.DeleteFunc(slices.Clone(states), func(s State) bool { return !from.reaches(s) })
		values = min(values, len(reached[i]))
	}
	labels = map[State]int{}
	for _, run := range reached {
		held := make([]bool, values)
		var blank []State
		for _, s := range run {
			if value, ok := labels[s]; ok {
				held[value] = true
			} else {
				blank = append(blank, s)
			}
		}
		for value := range values {
			if !held[value] {
				labels[blank[0]], blank = value, blank[1:]
			}
		}
	}
	return labels, values
}
