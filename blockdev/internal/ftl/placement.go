package ftl

// Program is one write of a wordline. The table says where, and whoever programs the cells fills in the rest.
type Program struct {
	Block    uint32
	Wordline Place
	// Write counts the wordline's programs since its erase, this one included.
	Write int

	// Failed says that the wordline did not take the data, and is unchanged.
	Failed bool
	// Low and High are the lowest and highest level that the program left.
	Low, High int

	relocation bool
}

// Choose claims the wordline for a host write. It fails when only MakeRoom can give one.
func (t *Table) Choose(block uint32) (p Program, ok bool) {
	w, ok := t.choose(block)
	if !ok {
		return p, false
	}
	return Program{Block: block, Wordline: w, Write: int(t.wordlines[w].generation) + 1}, true
}

func (t *Table) choose(block uint32) (Place, bool) {
	if w := t.blockMap[block]; w >= 0 && t.canRewrite(w) {
		return w, true
	}
	if t.host.room() == 0 && t.pool.len > t.reserve && !t.blocks[t.pool.front()].programmed {
		t.open(&t.host)
	}
	if t.host.room() > 0 {
		return t.take(&t.host), true
	}
	return t.takeReusable()
}

func (t *Table) canRewrite(w Place) bool {
	return t.wordlines[w].generation < t.writes && (t.tearSafe || !t.checkpointed(w)) && t.withinBitlineLimit(w)
}

// Settle enters a program in the map and counts it. After one that failed, choose again.
func (t *Table) Settle(p *Program) {
	w, kind := p.Wordline, &t.Counters.Reused
	switch {
	case p.relocation:
		kind = &t.Counters.Relocated
	case w == t.blockMap[p.Block]:
		kind = &t.Counters.InPlace
	case p.Write == 1:
		kind = &t.Counters.Fresh
	}
	if !p.relocation {
		t.clock++
	}
	if p.Failed {
		t.UseUp(w)
		return
	}
	line := &t.wordlines[w]
	line.generation, line.low, line.high = uint8(p.Write), uint8(p.Low), uint8(p.High)
	t.touchedBlocks.add(int(w / t.perBlock))
	t.remap(p.Block, w)
	t.reconsiderNeighbours(w)
	*kind++
	t.Counters.CountProgram(p.Write, p.High-p.Low, t.bitlineImbalance(w, p.High))
}

// nextBlockIsHeld reports whether a checkpoint points into the next block of the pool.
func (t *Table) nextBlockIsHeld() bool { return t.blocks[t.pool.front()].held > 0 }

// open gives a stream the next block of the pool, erased.
func (t *Table) open(s *stream) {
	index := t.pool.pop()
	b := &t.blocks[index]
	s.Next, s.End = t.Span(index)
	// Relocation has no room to spare for damaged wordlines, so it looks first.
	for w := s.Next; s == &t.relocation && w < s.End && !b.programmed; w++ {
		b.programmed = !t.chip.Erased(w)
	}
	if b.programmed {
		t.erase(index)
	}
	b.state, b.programmed, b.lostAt = filling, true, t.clock
	t.changedBlocks.add(index)
}

func (t *Table) erase(block int) {
	t.chip.Erase(block)
	t.blocks[block].wear++
	t.Counters.Erases++
	first, end := t.Span(block)
	for _, line := range t.wordlines[first:end] {
		if line.generation > 0 {
			t.Counters.ErasedWordlines++
			t.Counters.ErasedSpread += uint64(line.high - line.low)
		}
	}
	clear(t.wordlines[first:end])
}

// take claims the next erased wordline of a stream that has room.
func (t *Table) take(s *stream) Place {
	w := s.Next
	t.setState(w, claimed)
	if s.Next++; s.room() == 0 {
		t.markFilled(w)
	}
	return w
}

func (t *Table) markFilled(w Place) {
	b := t.blockOf(w)
	b.state, b.filledAt = filled, t.clock
	t.changedBlocks.add(int(w / t.perBlock))
}

// takeReusable claims a stale wordline with a write left. It empties one erase
// block before the next, so that wordlines written together go stale together.
func (t *Table) takeReusable() (Place, bool) {
	for ; t.reuse.len > 0; t.blocks[t.reuse.pop()].queued = false {
		b := &t.blocks[t.reuse.front()]
		for w, end := t.Span(t.reuse.front()); w < end && b.reusable > 0; w++ {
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
