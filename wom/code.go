package wom

import (
	"math"
	"slices"
)

// unused labels a state that holds no value.
const unused = -1

// Code is a WOM code for a pair of cells with a given number of levels.
type Code struct {
	family, spec string
	levels       int
	labels       []int // by index
	// stages holds, by index, the first write whose region has the state.
	stages      []int
	generations []generation // one for each write
	// The bounds that the construction promises; zero where it promises none.
	pairImbalance, wordlineImbalance int
	continuousSumRate                float64
}

// generation is one write of a code.
type generation struct {
	frontier []State
	// anchors, if any, are where the write lifts every pair before it moves to
	// its value. That keeps pairs whose value is unchanged from falling behind.
	anchors []State
	targets [][]State // by value: the states that can hold it, most preferred first
}

// newCode returns a code with its labels and no writes yet.
func newCode(levels int, label func(State) int) *Code {
	c := &Code{levels: levels, labels: make([]int, levels*levels), stages: slices.Repeat([]int{math.MaxInt}, levels*levels)}
	for _, s := range allStates(levels) {
		c.labels[c.index(s)] = label(s)
	}
	c.stages[c.index(State{})] = 0
	return c
}

// addWrite appends a write that may leave a pair in any labelled state of region.
func (c *Code) addWrite(values int, anchors []State, region func(State) bool) {
	g := generation{anchors: anchors, targets: make([][]State, values)}
	var states []State
	for _, s := range allStates(c.levels) {
		if value, ok := c.Decode(s); ok && region(s) {
			c.stages[c.index(s)] = min(c.stages[c.index(s)], c.Writes()+1)
			if g.leads(State{}, s) {
				g.targets[value] = append(g.targets[value], s)
				states = append(states, s)
			}
		}
	}
	g.frontier = maximal(states)
	c.generations = append(c.generations, g)
}

// leads reports whether the write can take a pair from one state to another.
func (g *generation) leads(from, to State) bool {
	for _, anchor := range g.anchors {
		if from.reaches(anchor) && anchor.reaches(to) {
			return true
		}
	}
	return g.anchors == nil && from.reaches(to)
}

func (c *Code) index(s State) int { return s.Y*c.levels + s.X }

// Spec returns the code's name for [New], with its defaults spelled out.
func (c *Code) Spec() string { return c.spec }

// Levels returns how many levels a cell has.
func (c *Code) Levels() int { return c.levels }

// Writes returns how many writes the code guarantees between erases.
func (c *Code) Writes() int { return len(c.generations) }

// Values returns how many values a pair can take at a write. Writes count from
// 1, and one that the code does not have takes none.
func (c *Code) Values(write int) int {
	if write < 1 || write > c.Writes() {
		return 0
	}
	return len(c.generations[write-1].targets)
}

// Decode returns the value of a state, whichever write left it, or false if the
// state is unused. For womv and raw, with k bits a cell, it is vx + 2^k·vy.
func (c *Code) Decode(s State) (value int, ok bool) {
	if min(s.X, s.Y) < 0 || max(s.X, s.Y) >= c.levels || c.labels[c.index(s)] == unused {
		return 0, false
	}
	return c.labels[c.index(s)], true
}

// Update returns the state in which a write of a wordline leaves a pair that is
// to hold value. The pair may be erased or come from any earlier write. Update
// returns false for other states, and for a write or value out of range.
func (c *Code) Update(s State, write, value int) (State, bool) {
	if _, ok := c.Decode(s); !ok || value < 0 || value >= c.Values(write) || c.stages[c.index(s)] >= write {
		return State{}, false
	}
	g := &c.generations[write-1]
	// Targets are in order of level sum, and none with a lower sum is in reach.
	first, _ := slices.BinarySearchFunc(g.targets[value], s.X+s.Y, func(t State, sum int) int { return t.X + t.Y - sum })
	for _, target := range g.targets[value][first:] {
		if g.leads(s, target) {
			return target, true
		}
	}
	return State{}, false
}

// Frontier returns the highest states that a write can leave, by x: every other
// is at or under one of them. It is nil for a write that the code does not have.
func (c *Code) Frontier(write int) []State {
	if c.Values(write) == 0 {
		return nil
	}
	return slices.Clone(c.generations[write-1].frontier)
}

// Imbalance returns the most by which the levels of a whole wordline can differ
// after a write. A code that promises no bound returns Levels()-1 and false.
func (c *Code) Imbalance() (d int, bounded bool) {
	if c.wordlineImbalance == 0 {
		return c.levels - 1, false
	}
	return min(c.wordlineImbalance, c.levels-1), true
}

// SumRate returns the bits that a cell stores between erases, over all writes.
func (c *Code) SumRate() float64 {
	var bits float64
	for _, g := range c.generations {
		bits += math.Log2(float64(len(g.targets)))
	}
	return bits / 2
}

// ContinuousSumRate returns the sum-rate of a lattice code with its regions
// measured as areas, not counted as states. Other codes return false.
func (c *Code) ContinuousSumRate() (rate float64, ok bool) {
	return c.continuousSumRate, c.family == "lattice"
}
