package ftl

import (
	"errors"
	"slices"
)

// Wordline is what the table believes of a wordline.
type Wordline struct {
	Live bool
	// Owner is the logical block of a live wordline.
	Owner                 uint32
	Generation, Low, High int
}

// Wordline returns what the table believes of a wordline.
func (t *Table) Wordline(w Place) Wordline {
	line := t.wordlines[w]
	return Wordline{line.state == live, line.owner, int(line.generation), int(line.low), int(line.high)}
}

// Adopt corrects that from what was found in the cells.
func (t *Table) Adopt(w Place, generation, low, high int) {
	line := &t.wordlines[w]
	found := min(uint8(generation), t.codeAt(w).writes)
	if line.state == live && found != line.generation {
		t.changedPages.add(int(line.owner / pageBlocks))
	}
	line.generation, line.low, line.high = found, uint8(low), uint8(high)
}

// Programmed reports whether an erase block needs an erase before it can be filled.
func (t *Table) Programmed(block int) bool { return t.blocks[block].programmed }

// AwaitsErase reports whether an erase block will be erased before any of it is used.
func (t *Table) AwaitsErase(block int) bool {
	return t.blocks[block].programmed && t.blocks[block].state == pooled
}

// MarkProgrammed notes that charge was found in an erase block.
func (t *Table) MarkProgrammed(block int) {
	t.blocks[block].programmed = true
	t.changedBlocks.add(block)
}

// openStreams lists the streams that have room.
func (t *Table) openStreams() (open []*stream) {
	for i := range t.dies {
		for id := range allStreams {
			if s := &t.dies[i].streams[id]; s.room() > 0 {
				open = append(open, s)
			}
		}
	}
	return open
}

// Resume keeps for each stream only the erased wordlines at the end of its block.
func (t *Table) Resume() {
	for _, s := range t.openStreams() {
		t.resume(s)
	}
}

func (t *Table) resume(s *stream) {
	for w := s.Next; w < s.End; w++ {
		if t.wordlines[w].generation > 0 {
			s.Next = w + 1
		}
	}
}

// startStreams ends those that this table will not fill, and any that damaged records have put on the wrong block.
func (t *Table) startStreams(d *die) {
	for id := range allStreams {
		s := &d.streams[id]
		if id >= plainStreams {
			t.resume(s)
		}
		if s.room() == 0 {
			continue
		}
		index := int(s.Next / t.perBlock)
		b := &t.blocks[index]
		if !t.uses(id) || b.mode != id.mode() || b.state == filling {
			*s = stream{}
			t.changedBlocks.add(index) // or its record would open it again
			continue
		}
		b.programmed = true
		t.setBlockState(index, filling)
	}
}

// Start works out the pools, and the state of each wordline that is not live.
func (t *Table) Start() error {
	for i := range t.dies {
		t.startStreams(&t.dies[i])
	}
	t.oneCoding = !t.mixed() && !t.config.StepDown && !slices.ContainsFunc(t.blocks, func(b eraseBlock) bool { return b.step > 0 })
	t.startCache()
	for index := range t.blocks {
		b := &t.blocks[index]
		var open stream
		switch {
		case !b.programmed, b.wasPooled && b.live == 0 && b.state != filling:
			t.addToPool(index)
			continue
		case b.state == filling:
			open = t.dieOf(index).streams[t.streamOf(index)]
		case b.state == retired && b.live == 0:
			t.countRetired(index)
		default:
			t.setBlockState(index, filled)
		}
		for w, end := t.Span(index); w < end; w++ {
			if t.wordlines[w].state != live && !open.has(w) {
				t.release(w)
			}
		}
	}
	t.setReserve()
	t.refillReserves(BaseMode, t.reserve)
	t.refillReserves(HotMode, 1) // its records say which were pooled, so another is taken only in need
	if t.pooled == 0 {
		return errors.New("the block map is damaged: it leaves no erase block free")
	}
	t.startHeat()
	return t.checkCache()
}

// refillReserves gives each die's pool a mode's blocks without data, the used-up ones first, until it has so many.
func (t *Table) refillReserves(mode Mode, want int) {
	for _, spareReusable := range []bool{true, false} {
		for index := range t.blocks {
			b := &t.blocks[index]
			empty := b.mode == mode && b.state == filled && b.live == 0 && !b.cached
			if empty && (b.reusable == 0 || !spareReusable) && t.dieOf(index).pool.len < want {
				t.addToPool(index)
			}
		}
	}
}
