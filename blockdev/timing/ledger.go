package timing

import "time"

// mostStretches bounds a ledger's memory under a backlog. Past it, a stretch is taken to follow the last.
const mostStretches = 1 << 12

// ledger has what a die's time is for.
type ledger struct {
	// onChip is for the request of this number.
	request uint64
	onChip  time.Duration
	// stretches are for garbage collection, from the one at head on, and collection is their length.
	stretches  []booking
	head       int
	collection time.Duration
	// ever is that of all the stretches that it has had.
	ever time.Duration
}

func (l *ledger) addCollection(now, start, end time.Duration) {
	l.forget(now)
	l.collection += end - start
	l.ever += end - start
	last := len(l.stretches) - 1
	if last >= l.head && (l.stretches[last].end == start || last-l.head >= mostStretches) {
		l.stretches[last].end += end - start
		return
	}
	if 2*l.head >= len(l.stretches) {
		l.stretches = l.stretches[:copy(l.stretches, l.stretches[l.head:])]
		l.head = 0
	}
	l.stretches = append(l.stretches, booking{start, end})
}

// collectionAfter returns how much it has after a time, which never falls.
func (l *ledger) collectionAfter(now time.Duration) time.Duration {
	if l.collection > 0 {
		l.forget(now)
	}
	return l.collection
}

func (l *ledger) forget(until time.Duration) {
	for l.head < len(l.stretches) && l.stretches[l.head].start < until {
		s := &l.stretches[l.head]
		l.collection -= min(s.end, until) - s.start
		if s.end > until {
			s.start = until
			return
		}
		l.head++
	}
}
