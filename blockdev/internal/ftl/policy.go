package ftl

import "slices"

// policy ranks the blocks that could be the victim, so that picking one does not take a look at each.
type policy struct {
	name string
	// rank puts a block in a class, numbered up to the wordlines of a block. Within a class the lowest key is the best.
	rank func(b *eraseBlock) (class int32, key uint64)
	// score compares the best of each class, and the highest wins. With no score, any block of class 0 does.
	score func(t *Table, b *eraseBlock) float64
}

// policies lists every victim policy, the default first.
func policies() []policy {
	// The oldest among equals, which also spreads wear.
	byLiveThenAge := func(b *eraseBlock) (int32, uint64) { return b.live, b.lostAt }
	byFilling := func(b *eraseBlock) (int32, uint64) { return 0, b.filledAt }
	fewestLive := func(_ *Table, b *eraseBlock) float64 { return -float64(b.live) }
	return []policy{
		{"cost-benefit", byLiveThenAge, costBenefit},
		{"greedy", byLiveThenAge, fewestLive},
		{"fifo", byFilling, fewestLive},
		{"random", byFilling, nil},
	}
}

func costBenefit(t *Table, b *eraseBlock) float64 {
	age := float64(t.clock-b.lostAt) + 1
	if b.live == 0 {
		return age // an empty block costs nothing, so it beats every block with data
	}
	gain := float64(int32(t.modes[b.mode].wordlines)-b.live) / float64(b.live)
	return -1 / (gain * gain * age) // in the order of gain × √age
}

// GCs names the victim policies, the default first.
func GCs() (names []string) {
	for _, p := range policies() {
		names = append(names, p.name)
	}
	return names
}

// policyNamed returns the default for a name that is none of GCs.
func policyNamed(name string) policy { return policies()[max(0, slices.Index(GCs(), name))] }

// policiesOf returns the policy for each kind of victim. A hot mode that takes every write gives up its oldest block, as a drive's cache does.
func policiesOf(p Policy) [victimKinds]policy {
	base := policyNamed(p.GC)
	hot := base
	if p.AdmitAll {
		hot = policyNamed("fifo")
	}
	return [...]policy{baseVictims: base, borrowedVictims: hot, cachedVictims: hot}
}
