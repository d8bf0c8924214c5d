package ftl

import "math"

// coldMoves is how often a block is relocated before it counts as cold. Cold data on a used wordline would soon lag again.
const coldMoves = 2

// limiter keeps Policy.BitlineLimit in the erase blocks of the last mode.
//
// A stale wordline whose next write a live neighbour forbids is held back, and that neighbour is a laggard.
// A stale wordline is itself not protected, even while a crash would bring it back.
type limiter struct {
	m     *Map
	limit int
	marks []limitMarks // by wordline

	// lagging has, for each die and each of its reuse queues, the erase blocks with laggards, by their evictionCost.
	lagging   [][]heap
	inLagging positions
	// rankedIn is the queue whose heap an erase block was last put in.
	rankedIn []queueID
}

type limitMarks struct {
	// holds says on which sides a live wordline holds a stale neighbour back.
	holds [sides]bool
	// underWay says that the wordline has been chosen for a write of the host that is not yet settled.
	underWay bool
	// moves counts the relocations of the wordline's block since the host last wrote the block, up to coldMoves.
	moves uint8
}

func (k *limitMarks) lags() bool { return k.holds[below] || k.holds[above] }

func newLimiter(m *Map, limit int) *limiter {
	l := &limiter{
		m: m, limit: limit, marks: make([]limitMarks, len(m.wordlines)),
		inLagging: make(positions, len(m.blocks.all)), rankedIn: make([]queueID, len(m.blocks.all)),
	}
	for _, queues := range m.reuse {
		l.lagging = append(l.lagging, make([]heap, len(queues)))
	}
	return l
}

// nextCeiling is the highest level that the next write of a wordline can leave, whatever its data.
func (l *limiter) nextCeiling(w Place) int {
	return l.m.blocks.codeAt(w).code.Ceiling(int(l.m.wordlines[w].generation) + 1)
}

// forbidders returns the sides on which a live neighbour forbids the next write of w, by the imbalance or by the rise that the neighbour could suffer.
func (l *limiter) forbidders(w Place) (forbids [sides]bool) {
	lowest := l.nextCeiling(w) - l.limit
	for side, n := range l.m.neighbours(w) {
		neighbour := &l.m.wordlines[n]
		forbids[side] = n != w && neighbour.live() && int(min(neighbour.low, l.m.bitlines.exposures[n].lowThen[opposite(side)])) < lowest
	}
	return forbids
}

// allows reports whether the next write of w keeps the limit. A neighbour whose program is under way will be settled first.
// The neighbour's new levels are not known yet, but are no lower than its old levels.
func (l *limiter) allows(w Place) bool {
	for _, n := range l.m.neighbours(w) {
		if l.marks[n].underWay && l.nextCeiling(w)-int(min(l.m.wordlines[n].low, l.m.wordlines[w].low)) > l.limit {
			return false
		}
	}
	return l.forbidders(w) == [sides]bool{}
}

// awaitsNeighbour reports whether the limit forbids the next write of w for now, and may allow the write once the programs under way are settled.
func (l *limiter) awaitsNeighbour(w Place) bool {
	n := l.m.neighbours(w)
	return (l.marks[n[below]].underWay || l.marks[n[above]].underWay) && !l.allows(w)
}

// release makes a stale wordline with a write left reusable, or holds it back.
func (l *limiter) release(w Place) {
	forbids := l.forbidders(w)
	state := heldBack
	if forbids == [sides]bool{} {
		state = reusable
	}
	l.m.setState(w, state)
	l.markLaggards(w, forbids)
}

// markLaggards notes which neighbours hold w back.
func (l *limiter) markLaggards(w Place, holds [sides]bool) {
	b := l.m.blocks.at(w)
	for side, n := range l.m.neighbours(w) {
		marks := &l.marks[n]
		if n == w || marks.holds[opposite(side)] == holds[side] {
			continue
		}
		lagged := marks.lags()
		marks.holds[opposite(side)] = holds[side]
		switch {
		case !lagged:
			b.laggards++
		case !marks.lags():
			b.laggards--
		}
	}
}

// reconsiderNeighbours judges the stale wordlines beside w again, after w has been programmed, has failed a program, or has gone stale.
func (l *limiter) reconsiderNeighbours(w Place) {
	for _, n := range l.m.neighbours(w) {
		state := l.m.wordlines[n].state
		if n != w && (state == reusable || state == heldBack) {
			l.m.release(n)
		}
	}
}

// roomForLaggards is how many reusable wordlines to keep from the host. A laggard that cannot be rewritten where it lies, as after a checkpoint,
// would otherwise need an erase. Each eviction frees room for the next, so a few wordlines are enough, and small erase blocks can spare fewer.
func (l *limiter) roomForLaggards() int {
	const most, ofAnEraseBlock = 4, 6
	blocks := &l.m.blocks
	return min(most, int(blocks.modes[blocks.reuseMode].wordlines)/ofAnEraseBlock)
}

// moved notes a relocation.
func (l *limiter) moved(from, to Place) { l.marks[to].moves = min(l.marks[from].moves+1, coldMoves) }

// evictionCost is the programs that evicting an erase block's laggards takes, for each wordline that the eviction frees. The laggards' own wordlines count as freed.
func evictionCost(b *eraseBlock) float64 { return float64(b.laggards) / float64(b.laggards+b.heldBack) }

// rank puts an erase block that has changed in its place among the erase blocks with laggards.
func (l *limiter) rank(index int) {
	b := &l.m.blocks.all[index]
	heaps := l.lagging[b.die]
	heaps[l.rankedIn[index]].remove(l.inLagging, index)
	if b.laggards > 0 {
		l.rankedIn[index] = b.queue
		heaps[b.queue].add(l.inLagging, keyed{math.Float64bits(evictionCost(b)), int32(index)}) // the bits of positive numbers keep their order
	}
}

// cheapest returns the erase block with the least evictionCost in some of a die's reuse queues, or none. The die must have been ranked.
func (l *limiter) cheapest(die int, queues ...queueID) int {
	best := keyed{math.MaxUint64, none}
	for _, queue := range queues {
		h := l.lagging[die][queue]
		if len(h) > 0 && h[0].before(best) {
			best = h[0]
		}
	}
	return int(best.block)
}

// listLaggards appends the laggards of an erase block to list.
func (l *limiter) listLaggards(index int, list []Place) []Place {
	for w, end := l.m.Span(index); w < end; w++ {
		if l.marks[w].lags() {
			list = append(list, w)
		}
	}
	return list
}
