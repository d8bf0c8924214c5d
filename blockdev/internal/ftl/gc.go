package ftl

import "slices"

// gc is a victim policy. The policy ranks the candidates, so that picking a victim needs no look at every erase block.
type gc struct {
	name string
	// rank puts an erase block in a class, whose number is at most the erase block's wordlines. Within a class the lowest key is the best.
	rank func(b *eraseBlock) (class int32, key uint64)
	// score compares the best of each class, and the highest wins. With no score, any erase block of class 0 does.
	score func(m *Map, b *eraseBlock) float64
	// firstWins says that no class beats an earlier class, so the search can end early.
	firstWins bool
}

// gcs lists every victim policy, the default first.
func gcs() []gc {
	// The oldest among equals, which also spreads wear.
	byLiveThenAge := func(b *eraseBlock) (int32, uint64) { return b.live, b.lostAt }
	byFilling := func(b *eraseBlock) (int32, uint64) { return 0, b.filledAt }
	fewestLive := func(_ *Map, b *eraseBlock) float64 { return -float64(b.live) }
	return []gc{
		{"cost-benefit", byLiveThenAge, costBenefit, false},
		{"greedy", byLiveThenAge, fewestLive, true},
		{"fifo", byFilling, fewestLive, true},
		{"random", byFilling, nil, true},
	}
}

func costBenefit(m *Map, b *eraseBlock) float64 {
	age := float64(m.clock-b.lostAt) + 1
	if b.live == 0 {
		return age // an empty erase block costs nothing, and so beats every erase block with data
	}
	gain := float64(int32(m.blocks.modes[b.mode].wordlines)-b.live) / float64(b.live)
	return -1 / (gain * gain * age) // in the order of gain × √age
}

// GCs names the victim policies, the default first.
func GCs() (names []string) {
	for _, p := range gcs() {
		names = append(names, p.name)
	}
	return names
}

// gcNamed returns the default for a name that is none of GCs.
func gcNamed(name string) gc { return gcs()[max(0, slices.Index(GCs(), name))] }
