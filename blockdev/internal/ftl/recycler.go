package ftl

// recycler takes an erase block from one cycle to the next: the judging of its wear, any step down, the erase, and the new mode.
type recycler struct {
	m        *Map
	chip     Chip
	counters *Counters
	// steps is how far the policy lets a worn erase block step down.
	steps int
	// erased is told of each erase.
	erased func(index int)
}

// firstStep returns the least step at which an erase block would serve a mode after its next erase. If no step serves, the result is the last step allowed.
func (r *recycler) firstStep(index int, mode Mode) (step uint8, serves bool) {
	blocks := &r.m.blocks
	step = blocks.all[index].step
	for r.chip.Worn(index, blocks.codingIn(mode, step)) {
		if mode != blocks.reuseMode || int(step) >= r.steps {
			return step, false
		}
		step++
	}
	return step, true
}

// stepDown takes an erase block to the step that it can hold through its next cycle. Call stepDown just before the erase, since Chip.Worn counts that erase in.
func (r *recycler) stepDown(index int) {
	if r.steps > 0 {
		r.m.blocks.all[index].step, _ = r.firstStep(index, r.m.blocks.reuseMode)
	}
}

func (r *recycler) serves(index int, mode Mode) bool {
	_, serves := r.firstStep(index, mode)
	return serves
}

// judge asks the chip whether an erase block must leave the base mode's pool for good, in place of its next erase.
func (r *recycler) judge(index int) (worn bool) {
	b := &r.m.blocks.all[index]
	b.worn = b.worn || !r.serves(index, BaseMode)
	return b.worn
}

// setCoding puts an erased erase block in a mode, with the code of its step.
func (r *recycler) setCoding(index int, mode Mode) {
	b := &r.m.blocks.all[index]
	coding := r.m.blocks.codingIn(mode, b.step)
	if b.coding != coding {
		b.mode = mode
		b.coding = coding
		r.chip.SetCoding(index, coding)
	}
}

// prepare puts an erase block in a mode, after an erase if needed. With check, prepare asks the chip whether an unused erase block is really erased.
func (r *recycler) prepare(index int, mode Mode, check bool) {
	b := &r.m.blocks.all[index]
	erasedAhead := !b.programmed && b.wear > 0
	if mode == r.m.blocks.reuseMode && !erasedAhead {
		r.stepDown(index)
	}
	if !b.programmed {
		r.setCoding(index, mode)
		for w, end := r.m.Span(index); check && w < end && !b.programmed; w++ {
			b.programmed = !r.chip.Erased(w)
		}
	}
	if b.programmed {
		r.erase(index)
		r.setCoding(index, mode)
	}
}

func (r *recycler) erase(index int) {
	r.chip.Erase(index)
	b := &r.m.blocks.all[index]
	b.wear++
	r.counters.Erases++
	if b.mode == HotMode {
		r.counters.Hot.Erases++
	}
	first, end := r.m.Span(index)
	lines := r.m.wordlines[first:end]
	var programmed, spread uint64
	for _, line := range lines {
		if line.generation > 0 {
			programmed++
			spread += uint64(line.high - line.low)
		}
	}
	r.counters.ErasedWordlines += programmed
	r.counters.ErasedSpread += spread
	clear(lines)
	if r.m.bitlines != nil {
		r.m.bitlines.worst[index] = 0
	}
	r.counters.Causes.addErase(&r.m.blocks, b)
	b.programs = 0
	b.spent = spent{}
	b.programmed = false
	r.erased(index)
}

// eraseAhead erases the first programmed erase block of a pool, unless a checkpoint points into that erase block. It reports whether there was an erase.
func (r *recycler) eraseAhead(pool *queue) bool {
	for ; pool.erased < pool.len; pool.erased++ {
		index := pool.at(pool.erased)
		b := &r.m.blocks.all[index]
		if b.held > 0 {
			return false
		}
		if b.programmed {
			r.stepDown(index)
			r.erase(index)
			r.m.touchEraseBlock(index)
			return true
		}
	}
	return false
}
