package blockdev

// choose claims the wordline for a host write. It fails when only an erase or
// a checkpoint can give one.
func (d *Device) choose(block uint32) (place, bool) {
	if w := d.blockMap[block]; w >= 0 && d.canRewrite(w) {
		return w, true
	}
	if d.host.room() == 0 && d.pool.len > d.reserve && !d.blocks[d.pool.front()].programmed {
		d.open(&d.host)
	}
	if d.host.room() > 0 {
		return d.take(&d.host), true
	}
	return d.takeReusable()
}

func (t *table) canRewrite(w place) bool {
	return t.wordlines[w].generation < t.writes && (t.code.TearSafe() || !t.checkpointed(w)) && t.withinBitlineLimit(w)
}

// nextBlockIsHeld reports whether a checkpoint points into the next block of the pool.
func (t *table) nextBlockIsHeld() bool { return t.blocks[t.pool.front()].held > 0 }

// open gives a stream the next block of the pool, erased.
func (d *Device) open(s *stream) {
	index := d.pool.pop()
	b := &d.blocks[index]
	s.next, s.end = d.span(index)
	// Relocation has no room to spare for damaged wordlines, so it looks first.
	for w := s.next; s == &d.relocation && w < s.end && !b.programmed; w++ {
		b.programmed = !d.chip.Erased(int(w))
	}
	if b.programmed {
		d.chip.Erase(index)
		b.wear++
		d.counters.countErase(d.wordlines[s.next:s.end])
		clear(d.wordlines[s.next:s.end])
	}
	b.state, b.programmed, b.lostAt = filling, true, d.clock
	d.changedBlocks.add(index)
}

// take claims the next erased wordline of a stream that has room.
func (t *table) take(s *stream) place {
	w := s.next
	t.setState(w, claimed)
	if s.next++; s.room() == 0 {
		t.markFilled(w)
	}
	return w
}

func (t *table) markFilled(w place) {
	b := t.blockOf(w)
	b.state, b.filledAt = filled, t.clock
	t.changedBlocks.add(int(w / t.perBlock))
}

// takeReusable claims a stale wordline with a write left. It empties one erase
// block before the next, so that wordlines written together go stale together.
func (t *table) takeReusable() (place, bool) {
	for ; t.reuse.len > 0; t.blocks[t.reuse.pop()].queued = false {
		b := &t.blocks[t.reuse.front()]
		for w, end := t.span(t.reuse.front()); w < end && b.reusable > 0; w++ {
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
