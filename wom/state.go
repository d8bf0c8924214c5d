package wom

import "slices"

// State is the levels of a pair's two cells. The zero State is erased.
type State struct{ X, Y int }

// reaches reports whether s can become t with no level falling.
func (s State) reaches(t State) bool { return s.X <= t.X && s.Y <= t.Y }

func (s State) imbalance() int { return max(s.X-s.Y, s.Y-s.X) }

// allStates lists a pair's states by level sum, then by x: the order in which
// an update prefers them.
func allStates(levels int) []State {
	states := make([]State, 0, levels*levels)
	for sum := range 2*levels - 1 {
		for x := max(0, sum-levels+1); x <= min(sum, levels-1); x++ {
			states = append(states, State{x, sum - x})
		}
	}
	return states
}

// maximal returns the states that reach no other, by x.
func maximal(states []State) []State {
	var top []State
	for _, s := range states {
		if !slices.ContainsFunc(top, s.reaches) {
			top = append(slices.DeleteFunc(top, func(t State) bool { return t.reaches(s) }), s)
		}
	}
	slices.SortFunc(top, func(s, t State) int { return s.X - t.X })
	return top
}

// under returns a test for being at or under some state of a frontier.
func under(frontier []State) func(State) bool {
	return func(s State) bool { return slices.ContainsFunc(frontier, s.reaches) }
}
