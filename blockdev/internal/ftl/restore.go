package ftl

import "errors"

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
	found := min(uint8(generation), t.writes)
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
		for _, s := range []*stream{&t.dies[i].host, &t.dies[i].relocation} {
			if s.room() > 0 {
				open = append(open, s)
			}
		}
	}
	return open
}

// Resume keeps for each stream only the erased wordlines at the end of its block.
func (t *Table) Resume() {
	for _, s := range t.openStreams() {
		for w := s.Next; w < s.End; w++ {
			if t.wordlines[w].generation > 0 {
				s.Next = w + 1
			}
		}
	}
}

// Start works out the pools, and the state of each wordline that is not live.
func (t *Table) Start() error {
	for _, s := range t.openStreams() {
		t.blockOf(s.Next).state, t.blockOf(s.Next).programmed = filling, true
	}
	for index := range t.blocks {
		b, d := &t.blocks[index], t.dieOf(index)
		switch {
		case !b.programmed:
			t.addToPool(index)
			continue
		case b.state == filling:
			t.setBlockState(index, filling)
		case b.state == retired && b.live == 0:
			t.retired++
		default:
			t.setBlockState(index, filled)
		}
		for w, end := t.Span(index); w < end; w++ {
			if t.wordlines[w].state != live && !d.host.has(w) && !d.relocation.has(w) {
				t.release(w)
			}
		}
	}
	// Blocks without data refill the reserves, the used-up ones first.
	for _, spareReusable := range []bool{true, false} {
		for index := range t.blocks {
			if b := &t.blocks[index]; b.state == filled && b.live == 0 && (b.reusable == 0 || !spareReusable) && t.dieOf(index).pool.len < t.reserve {
				t.addToPool(index)
			}
		}
	}
	if t.pooled == 0 {
		return errors.New("the block map is damaged: it leaves no erase block free")
	}
	return nil
}
