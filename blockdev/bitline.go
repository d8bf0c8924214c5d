package blockdev

// neighbours returns the wordlines on the same bitlines as w, which end with
// its erase block. At an end, w stands for the missing one.
func (t *table) neighbours(w place) [2]place {
	first, end := t.span(int(w / t.perBlock))
	return [2]place{max(w-1, first), min(w+1, end-1)}
}

// bitlineImbalance returns how far a level on w is above the lowest level of a live neighbour.
func (t *table) bitlineImbalance(w place, level int) (imbalance int) {
	for _, n := range t.neighbours(w) {
		if n != w && t.wordlines[n].state == live {
			imbalance = max(imbalance, level-int(t.wordlines[n].low))
		}
	}
	return imbalance
}

// withinBitlineLimit reports whether the next write of w keeps the limit, whatever its data.
func (t *table) withinBitlineLimit(w place) bool {
	limit := t.policy.BitlineLimit
	return limit == 0 || t.bitlineImbalance(w, t.code.Ceiling(int(t.wordlines[w].generation)+1)) <= limit
}

// reconsiderNeighbours frees the stale wordlines that w held back, now that it has risen or gone.
func (t *table) reconsiderNeighbours(w place) {
	if t.policy.BitlineLimit == 0 {
		return
	}
	for _, n := range t.neighbours(w) {
		if t.wordlines[n].state == dead {
			t.release(n)
		}
	}
}
