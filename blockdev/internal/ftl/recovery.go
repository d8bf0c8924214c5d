package ftl

// This file has what recovery reads and corrects, between the loading of the records and Start.

// Wordline is what the map believes of a wordline.
type Wordline struct {
	Live bool
	// Owner is the logical block of a live wordline.
	Owner                 uint32
	Generation, Low, High int
}

// Wordline returns what the map believes of a wordline.
func (m *Map) Wordline(w Place) Wordline {
	line := &m.wordlines[w]
	return Wordline{line.live(), line.owner, int(line.generation), int(line.low), int(line.high)}
}

// Adopt takes a wordline's generation and levels from what was found in its cells.
func (m *Map) Adopt(w Place, generation, low, high int) {
	line := &m.wordlines[w]
	found := min(uint8(generation), m.blocks.codeAt(w).writes)
	if line.live() && found != line.generation {
		m.Touch(line.owner)
	}
	m.setGeneration(w, found)
	line.low, line.high = uint8(low), uint8(high)
}

// Programmed reports whether an erase block needs an erase before it can be filled.
func (m *Map) Programmed(index int) bool { return m.blocks.all[index].programmed }

// AwaitsErase reports whether an erase block will be erased before any of it is used.
func (m *Map) AwaitsErase(index int) bool {
	b := &m.blocks.all[index]
	return b.programmed && b.state == pooled
}

// MarkProgrammed notes that charge was found in an erase block.
func (m *Map) MarkProgrammed(index int) {
	m.blocks.all[index].programmed = true
	m.touchEraseBlock(index)
}
