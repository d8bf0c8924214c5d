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
	t.touchedBlocks.add(block)
}

// Resume keeps for each stream only the erased wordlines at the end of its block.
func (t *Table) Resume() {
	for _, s := range []*stream{&t.host, &t.relocation} {
		for w := s.Next; w < s.End; w++ {
			if t.wordlines[w].generation > 0 {
				s.Next = w + 1
			}
		}
	}
}

// Start works out the pool, and the state of each wordline that is not live.
func (t *Table) Start() error {
	for _, s := range []stream{t.host, t.relocation} {
		if s.room() > 0 {
			t.blockOf(s.Next).state, t.blockOf(s.Next).programmed = filling, true
		}
	}
	for index := range t.blocks {
		b := &t.blocks[index]
		if !b.programmed {
			t.pool.push(index)
			continue
		}
		if b.state != filling {
			b.state = filled
		}
		for w, end := t.Span(index); w < end; w++ {
			if t.wordlines[w].state != live && !t.host.has(w) && !t.relocation.has(w) {
				t.release(w)
			}
		}
	}
	// Blocks without data refill the reserve, the used-up ones first.
	for _, spareReusable := range []bool{true, false} {
		for index := 0; index < len(t.blocks) && t.pool.len < t.reserve; index++ {
			if b := &t.blocks[index]; b.state == filled && b.live == 0 && (b.reusable == 0 || !spareReusable) {
				t.addToPool(index)
			}
		}
	}
	if t.pool.len == 0 {
		return errors.New("the block map is damaged: it leaves no erase block free")
	}
	return nil
}
