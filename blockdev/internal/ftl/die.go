package ftl

// die is the erase blocks whose numbers leave one remainder by the number of
// dies. Each die has its own free blocks, open blocks and victims.
type die struct {
	pool         queue               // erase blocks in the pooled state
	reuse        [temperatures]queue // erase blocks that may have reusable wordlines
	coldReusable int
	streams      [allStreams]stream
	// cache is the pool of the cacheBlocks that serve only the hot mode. cacheRetired of those are worn out for that too.
	cache                     queue
	cacheBlocks, cacheRetired int
	// hand is the last erase block that was looked at for cooled data.
	hand int
	idle idleWork

	victims [victimKinds][]heap // by class
	// unranked lists the blocks that have changed since victims was brought up to date.
	unranked []int32
	// parked lists the blocks that were taken out of victims for having more wear than parkedAbove.
	parked      []int32
	parkedAbove int
	byWear      heap // the blocks in use, if wear is levelled
}

func newDie(number int, config Config) die {
	g := config.Geometry
	blocks := g.Blocks/g.Dies + 1
	d := die{pool: newQueue(blocks), reuse: [temperatures]queue{newQueue(blocks), newQueue(blocks)}, cache: newQueue(blocks), hand: number}
	d.idle.victim = -1
	d.victims[baseVictims] = make([]heap, g.Wordlines)
	d.victims[borrowedVictims] = make([]heap, g.HotWordlines+1)
	d.victims[cachedVictims] = make([]heap, g.HotWordlines+1)
	return d
}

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

// nextIsHeld reports whether a checkpoint still points into the next block of a die's pool.
func (t *Table) nextIsHeld(d *die) bool { return d.pool.len > 0 && !t.canOpen(d) }

// poolAwaitsCheckpoint reports whether that is so on any die.
func (t *Table) poolAwaitsCheckpoint() bool {
	for i := range t.dies {
		if t.nextIsHeld(&t.dies[i]) {
			return true
		}
	}
	return false
}

// open gives a stream the next block of its die's pool.
func (t *Table) open(d *die, id streamID) {
	index := d.pool.pop()
	t.pooled--
	if id == hotStream {
		t.joinCache(index)
	}
	t.begin(index, id)
}

// begin erases a block if it needs that, and puts it in the mode of its stream.
func (t *Table) begin(index int, id streamID) {
	b := &t.blocks[index]
	erasedAhead := !b.programmed && b.wear > 0
	if id.mode() == t.reuseMode && !erasedAhead {
		t.stepDown(index)
	}
	if !b.programmed {
		t.setCoding(index, id.mode())
		// Relocation has no room to spare for damaged wordlines, so it checks that an unused block is really erased.
		relocated := id == relocationStream || !t.plain()
		for w, end := t.Span(index); relocated && w < end && !b.programmed; w++ {
			b.programmed = !t.chip.Erased(w)
		}
	}
	if b.programmed {
		t.erase(index)
		t.setCoding(index, id.mode())
	}
	s := &t.dieOf(index).streams[id]
	s.Next, s.End = t.Span(index)
	b.programmed, b.lostAt, b.temperature = true, t.clock, hot
	if t.startsCold(id) {
		b.temperature = cold
	}
	if !t.plain() {
		b.filledAt = t.clock
	}
	t.setBlockState(index, filling)
	t.changedBlocks.add(index)
}

func (t *Table) erase(block int) {
	t.chip.Erase(block)
	t.blocks[block].wear++
	t.counters.Erases++
	if t.blocks[block].mode == HotMode {
		t.counters.Hot.Erases++
	}
	first, end := t.Span(block)
	for _, line := range t.wordlines[first:end] {
		if line.generation > 0 {
			t.counters.ErasedWordlines++
			t.counters.ErasedSpread += uint64(line.high - line.low)
		}
	}
	clear(t.wordlines[first:end])
}

// offerForReuse queues an erase block that has a reusable wordline.
func (t *Table) offerForReuse(block int) {
	b := &t.blocks[block]
	if !b.queued[b.temperature] {
		b.queued[b.temperature] = true
		t.dieOf(block).reuse[b.temperature].push(block)
	}
}

// hasReusable reports whether a die has a stale wordline with a write left, or had one that a bitline limit rules out.
func (t *Table) hasReusable(d *die) bool {
	reuse := &d.reuse[hot]
	for reuse.len > 0 && t.blocks[reuse.front()].reusable == 0 {
		t.blocks[reuse.pop()].queued[hot] = false
	}
	return reuse.len > 0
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
