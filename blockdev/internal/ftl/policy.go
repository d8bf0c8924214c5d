package ftl

import (
	"math"
	"slices"

	"github.com/womfs/womfs/blockdev/internal/stats"
)

// GC names a way to choose the victim of garbage collection.
type GC = stats.GC

// policy ranks the blocks that could be the victim. The highest score wins; with no score, any does.
type policy struct {
	name  GC
	score func(t *Table, b *eraseBlock) float64
}

// policies lists every victim policy, the default first.
func policies() []policy {
	age := func(t *Table, b *eraseBlock) float64 { return float64(t.clock-b.lostAt) + 1 }
	return []policy{
		{"cost-benefit", func(t *Table, b *eraseBlock) float64 {
			if b.live == 0 {
				return age(t, b) // costs nothing, so it beats every block with data
			}
			gain := float64(int32(t.perBlock)-b.live) / float64(b.live)
			return -1 / (gain * gain * age(t, b)) // in the order of gain × √age
		}},
		// The oldest among equals, which spreads wear.
		{"greedy", func(t *Table, b *eraseBlock) float64 { return -float64(b.live) - 1/age(t, b) }},
		{"fifo", func(_ *Table, b *eraseBlock) float64 { return -float64(b.filledAt) }},
		{"random", nil},
	}
}

// GCs names the victim policies, the default first.
func GCs() (names []GC) {
	for _, p := range policies() {
		names = append(names, p.name)
	}
	return names
}

// policyNamed returns the default for a name that is none of GCs.
func policyNamed(name GC) policy { return policies()[max(0, slices.Index(GCs(), name))] }

// victim picks a filled block that is not all live, or -1. The capacity leaves
// at least one, though it may be past the limit on wear.
func (t *Table) victim(wearLimit int) int {
	victim, best, candidates := -1, math.Inf(-1), 0
	for index := range t.blocks {
		b := &t.blocks[index]
		if b.state != filled || b.live == int32(t.perBlock) || int(b.wear) > wearLimit {
			continue
		}
		if t.policy.score == nil {
			if candidates++; t.random.IntN(candidates) == 0 {
				victim = index
			}
		} else if score := t.policy.score(t, b); score > best {
			victim, best = index, score
		}
	}
	return victim
}
