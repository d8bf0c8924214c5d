package ftl

// die is the erase blocks whose numbers leave one remainder by the number of
// dies. Each die has its own free blocks, open blocks and victims.
type die struct {
	pool             queue               // erase blocks in the pooled state
	reuse            [temperatures]queue // erase blocks that may have reusable wordlines
	coldReusable     int
	host, relocation stream

	victims []heap // by class
	// unranked lists the blocks that have changed since victims was brought up to date.
	unranked []int32
	// parked lists the blocks that were taken out of victims for having more wear than parkedAbove.
	parked      []int32
	parkedAbove int
	byWear      heap // the blocks in use, if wear is levelled
}

// stream is an erase block being filled: its wordlines from Next to End are erased.
type stream struct{ Next, End Place }

func (s stream) room() int        { return int(s.End - s.Next) }
func (s stream) has(w Place) bool { return s.Next <= w && w < s.End }

func (t *Table) dieOf(block int) *die {
	if len(t.dies) == 1 { // spares the common chip a division at each write
		return &t.dies[0]
	}
	return &t.dies[block%len(t.dies)]
}

// after returns the die whose turn follows.
func (t *Table) after(turn int) int {
	if turn+1 == len(t.dies) {
		return 0
	}
	return turn + 1
}

// canOpen reports whether a die has a pooled block that no checkpoint points into.
func (t *Table) canOpen(d *die) bool { return d.pool.len > 0 && t.blocks[d.pool.front()].held == 0 }

// open gives a stream the next block of its die's pool, erased.
func (t *Table) open(d *die, s *stream) {
	index := d.pool.pop()
	t.pooled--
	b := &t.blocks[index]
	s.Next, s.End = t.Span(index)
	// Relocation has no room to spare for damaged wordlines, so it checks that an unused block is really erased.
	for w := s.Next; s == &d.relocation && w < s.End && !b.programmed; w++ {
		b.programmed = !t.chip.Erased(w)
	}
	if b.programmed {
		t.erase(index)
	}
	b.programmed, b.lostAt, b.temperature = true, t.clock, hot
	if t.config.Atomic {
		b.temperature = cold
	}
	t.setBlockState(index, filling)
	t.changedBlocks.add(index)
}

func (t *Table) erase(block int) {
	t.chip.Erase(block)
	t.blocks[block].wear++
	t.counters.Erases++
	first, end := t.Span(block)
	for _, line := range t.wordlines[first:end] {
		if line.generation > 0 {
			t.counters.ErasedWordlines++
			t.counters.ErasedSpread += uint64(line.high - line.low)
		}
	}
	clear(t.wordlines[first:end])
}

// take claims the next erased wordline of a stream that has room.
func (t *Table) take(s *stream) Place {
	w := s.Next
	t.setState(w, claimed)
	s.Next++
	if s.room() == 0 {
		index := int(w / t.perBlock)
		t.blocks[index].filledAt = t.clock
		t.setBlockState(index, filled)
		t.changedBlocks.add(index)
	}
	return w
}

// abandon ends a stream early.
func (t *Table) abandon(s *stream) {
	for s.room() > 0 {
		t.release(t.take(s))
	}
}

// offerForReuse queues an erase block that has a reusable wordline.
func (t *Table) offerForReuse(block int) {
	b := &t.blocks[block]
	if !b.queued[b.temperature] {
		b.queued[b.temperature] = true
		t.dieOf(block).reuse[b.temperature].push(block)
	}
}

// takeReusable claims a stale wordline with a write left. It empties one erase
// block before the next, so that wordlines written together go stale together.
func (t *Table) takeReusable(d *die, wanted temperature) (Place, bool) {
	for reuse := &d.reuse[wanted]; reuse.len > 0; t.blocks[reuse.pop()].queued[wanted] = false {
		b := &t.blocks[reuse.front()]
		for w, end := t.Span(reuse.front()); w < end && b.reusable > 0 && b.temperature == wanted; w++ {
			if t.wordlines[w].state != reusable {
				continue
			}
			if t.withinBitlineLimit(w) {
				t.setState(w, claimed)
				return w, true
			}
			t.setState(w, dead)
		}
	}
	return 0, false
}
