package wom

import (
	"cmp"
	"math"
	"slices"
)

// largestWindow is the most levels in a window of any trellis code.
const largestWindow = 8

// futures counts, for a cell at each level of a window, the rising sequences
// of levels that it can take through that window and the later ones.
type futures [largestWindow]float64

// lastFutures returns the counts for the last window.
func (t *Trellis) lastFutures() (f futures) {
	for level := range t.size {
		f[level] = float64(t.size - level)
	}
	return f
}

// earlier returns the counts for the window before, which is drop levels lower.
func (t *Trellis) earlier(f futures, drop int) (before futures) {
	sum := 0.0
	for level := t.size - 1; level >= 0; level-- {
		sum += f[max(0, level-drop)]
		before[level] = sum
	}
	return before
}

// Costs returns what it costs a write, counted from 1, to leave a cell at each
// level of its window: the eighths of a bit that later writes can no longer store in it.
func (t *Trellis) Costs(write int) []int {
	costs := make([]int, t.size)
	if write == t.Writes() {
		return costs
	}
	next := t.lastFutures()
	for later := t.Writes() - 1; later > write; later-- {
		next = t.earlier(next, t.floors[later]-t.floors[later-1])
	}
	rise := t.floors[write] - t.floors[write-1]
	for level := range costs {
		costs[level] = int(math.Round(8 * math.Log2(next[0]/next[max(0, level-rise)])))
	}
	return costs
}

// CountingLimit returns an upper bound on the writes of any code of this rate
// that keeps each write in a fixed window of this size, however many cells it joins.
//
// The levels that a cell takes tell all that was written to it, so w writes of
// b bits need 2^(wb) rising sequences. The limit is the most writes for which
// some schedule has that many.
func (t *Trellis) CountingLimit() int {
	// best holds, for each floor, counts that cover those of every schedule that starts there.
	best := make([][]futures, t.levels-t.size+1)
	for floor := range best {
		best[floor] = []futures{t.lastFutures()}
	}
	for writes := 1; ; writes++ {
		if math.Log2(best[0][0][0]) < float64(writes)*t.bits {
			return writes - 1
		}
		for floor := range best {
			var longer []futures
			// A rise past a whole window gains nothing.
			for rise, later := range best[floor:min(floor+t.size, len(best))] {
				for _, f := range later {
					longer = append(longer, t.earlier(f, rise))
				}
			}
			best[floor] = cover(longer)
		}
	}
}

// cover returns a few counts, the largest first, such that each of all is at
// or below one of them. Rounding up keeps the search short and its result a bound.
func cover(all []futures) (kept []futures) {
	const slack = 1.02
	slices.SortFunc(all, func(a, b futures) int { return cmp.Compare(b[0], a[0]) })
	for _, f := range all {
		near := slices.IndexFunc(kept, func(k futures) bool { return k.reaches(&f, 1) })
		if near < 0 {
			near = slices.IndexFunc(kept, func(k futures) bool { return k.reaches(&f, slack) })
		}
		if near < 0 {
			kept = append(kept, f)
			continue
		}
		for level, count := range f {
			kept[near][level] = max(kept[near][level], count)
		}
	}
	return kept
}

// reaches reports whether f, times a factor, is at or above other at every level.
func (f *futures) reaches(other *futures, factor float64) bool {
	for level, count := range other {
		if f[level]*factor < count {
			return false
		}
	}
	return true
}
