package ftl

// Program is one write of a wordline. The table says where, and whoever programs the cells fills in the rest.
type Program struct {
	Block    uint32
	Wordline Place
	Coding   Coding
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
	return Program{Block: block, Wordline: w, Coding: t.CodingAt(w), Write: int(t.wordlines[w].generation) + 1}, true
}

func (t *Table) choose(block uint32) (w Place, ok bool) {
	if t.wornOut {
		return 0, false
	}
	from := t.blockMap[block]
	if from >= 0 && t.canRewrite(from) {
		return from, true
	}
	if t.config.Address != nil && !t.detour {
		t.hostTurn = int(t.config.Address(block) % int64(len(t.dies)))
	}
	t.detour = false
	d := &t.dies[t.hostTurn]
	id := t.streamForWrite(d, block)
	w, ok = t.takeOn(d, id, from)
	if ok {
		t.hostTurn = t.after(t.hostTurn)
	} else {
		t.wanted = id
	}
	return w, ok
}

// takeOn claims a wordline of a die, for a block that cannot stay where it is.
func (t *Table) takeOn(d *die, id streamID, from Place) (w Place, ok bool) {
	if t.staysCold(from) {
		w, ok = t.takeReusable(d, cold)
		if ok || t.awaitsCold(d) {
			return w, ok
		}
	}
	s := &d.streams[id]
	if s.room() == 0 && d.pool.len > t.reserve && !t.blocks[d.pool.front()].programmed && (id != hotStream || t.hotMayGrow(d)) {
		t.open(d, id)
	}
	if s.room() > 0 {
		if t.keepsCold() && from != Unmapped {
			t.warm(int(s.Next / t.perBlock))
		}
		return t.take(s), true
	}
	if id.mode() != t.reuseMode {
		return 0, false
	}
	w, ok = t.takeReusable(d, hot)
	replacesTrimmed := t.mixed() && from == Unmapped // or what trims free in cold blocks would lie idle
	if !ok && (replacesTrimmed || t.hasColdToSpare(d)) {
		return t.takeReusable(d, cold)
	}
	return w, ok
}

func (t *Table) canRewrite(w Place) bool {
	code := t.codeAt(w)
	return t.wordlines[w].generation < code.writes && (code.mayTear || !t.checkpointed(w)) && t.withinBitlineLimit(w)
}

// Settle enters a program in the map and counts it. After one that failed, choose again.
func (t *Table) Settle(p *Program) {
	w, kind := p.Wordline, &t.counters.Reused
	switch {
	case p.relocation:
		kind = &t.counters.Relocated
	case w == t.blockMap[p.Block]:
		kind = &t.counters.InPlace
	case p.Write == 1:
		kind = &t.counters.Fresh
	}
	if !p.relocation {
		t.clock++
	}
	if p.Failed {
		t.UseUp(w)
		return
	}
	mode := min(Mode(p.Coding), t.reuseMode)
	folded := t.mixed() && p.relocation && mode == BaseMode && t.ModeAt(t.blockMap[p.Block]) == HotMode
	line := &t.wordlines[w]
	line.generation, line.low, line.high = uint8(p.Write), uint8(p.Low), uint8(p.High)
	t.changedBlocks.add(int(w / t.perBlock))
	t.remap(p.Block, w)
	t.reconsiderNeighbours(w)
	*kind++
	t.counters.ByGeneration[p.Write-1]++
	if p.Coding > Coding(mode) {
		t.counters.SteppedDown[p.Coding-Coding(mode)-1]++
	}
	spread, bitline := uint64(p.High-p.Low), uint64(t.bitlineImbalance(w, p.High))
	t.counters.MaxWordline = max(t.counters.MaxWordline, spread)
	t.counters.MaxBitline = max(t.counters.MaxBitline, bitline)
	if t.mixed() {
		t.counters.Hot.add(p, mode, folded, spread, bitline)
	}
	if !t.plain() && !p.relocation {
		t.countWrite(p.Block, mode)
	}
}
