package wom

import (
	"fmt"
	"slices"
)

// Proof is what [Code.Verify] finds over every sequence of writes.
type Proof struct {
	// Regions holds the states that each write can leave, the first write's at 0.
	Regions [][]State
	// PairImbalance is the largest difference between the two cells of a pair.
	PairImbalance int
	// WordlineImbalance is the largest difference between any two cells of a
	// wordline. Pairs hold their values independently, so some data attains it.
	WordlineImbalance int
}

// Verify writes every value at every write, from every state that an earlier
// write can leave. It proves that each succeeds, lowers no cell and decodes,
// that the frontiers are right, and that the promised imbalance holds.
func (c *Code) Verify() (Proof, error) {
	var proof Proof
	last := []State{{}}
	earlier := map[State]bool{{}: true}
	for write := 1; write <= c.Writes(); write++ {
		region, err := c.verifyWrite(write, last, earlier)
		if err != nil {
			return Proof{}, fmt.Errorf("%s at %d levels, write %d: %w", c.spec, c.levels, write, err)
		}
		lowest, highest := c.levels, 0
		for _, s := range region {
			earlier[s] = true
			lowest = min(lowest, s.X, s.Y)
			highest = max(highest, s.X, s.Y)
			proof.PairImbalance = max(proof.PairImbalance, s.imbalance())
		}
		proof.WordlineImbalance = max(proof.WordlineImbalance, highest-lowest)
		proof.Regions = append(proof.Regions, region)
		last = region
	}
	if c.pairImbalance > 0 && proof.PairImbalance > c.pairImbalance {
		return Proof{}, fmt.Errorf("%s at %d levels: a pair reaches imbalance %d, not %d", c.spec, c.levels, proof.PairImbalance, c.pairImbalance)
	}
	if d, _ := c.Imbalance(); proof.WordlineImbalance > d {
		return Proof{}, fmt.Errorf("%s at %d levels: a wordline reaches imbalance %d, not %d", c.spec, c.levels, proof.WordlineImbalance, d)
	}
	return proof, nil
}

// verifyWrite returns the region that a write reaches from that of the last one.
func (c *Code) verifyWrite(write int, last []State, earlier map[State]bool) ([]State, error) {
	lagging := slices.DeleteFunc(allStates(c.levels), func(s State) bool { return !earlier[s] || slices.Contains(last, s) })
	region, err := c.image(write, last)
	if err != nil {
		return nil, err
	}
	// Recovery lifts the pairs that missed writes, and they must land among the others.
	lifted, err := c.image(write, lagging)
	if err != nil {
		return nil, err
	}
	for _, s := range lifted {
		if !slices.Contains(region, s) {
			return nil, fmt.Errorf("a pair that missed a write lands at %v, outside the write's region", s)
		}
	}
	if frontier := maximal(region); !slices.Equal(frontier, c.Frontier(write)) {
		return nil, fmt.Errorf("the frontier is %v, not %v", frontier, c.Frontier(write))
	}
	return region, nil
}

// image checks the write of every value from each state, and returns where they land.
func (c *Code) image(write int, states []State) ([]State, error) {
	reached := make([]bool, len(c.labels))
	for _, from := range states {
		for value := range c.Values(write) {
			to, ok := c.Update(from, write, value)
			if !ok {
				return nil, fmt.Errorf("state %v cannot take value %d", from, value)
			} else if !from.reaches(to) {
				return nil, fmt.Errorf("going from %v to %v lowers a cell", from, to)
			} else if read, ok := c.Decode(to); !ok || read != value {
				return nil, fmt.Errorf("value %d lands at %v, which does not decode to it", value, to)
			}
			reached[c.index(to)] = true
		}
	}
	return slices.DeleteFunc(allStates(c.levels), func(s State) bool { return !reached[c.index(s)] }), nil
}
