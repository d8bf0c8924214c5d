//go:build !purego

package kernel

import "github.com/womfs/womfs/internal/simd"

func width(isa simd.ISA) int { return 16 << isa }

// count returns how many values, of at most so many, the kernels can take without passing the end of data.
func (f *Fields) count(isa simd.ISA, most int, data []byte) int {
	if isa == simd.PureGo {
		return 0
	}
	usable := len(data)
	if isa == simd.AVX2 { // it has no masks, and moves 16 bytes at a time
		usable = max(0, usable-(16-2*int(f.bits)))
	}
	return min(most, usable*8/int(f.bits)) &^ (width(isa) - 1)
}

// Update writes to next the states that follow cells for the 3-bit values in
// data. It takes no pairs if it meets a state outside the window.
func Update(isa simd.ISA, f *Fields, w *Window, next, cells, data []byte) int {
	n := f.count(isa, min(len(cells), len(next)), data)
	switch {
	case n == 0:
	case isa == simd.AVX512 && updateAVX512(&next[0], &cells[0], &data[0], n, f.Tables(), &w.Value[0]),
		isa == simd.AVX2 && updateAVX2(&next[0], &cells[0], &data[0], n, f.Tables(), &w.Value[0]):
		return n
	}
	return 0
}

// Decode packs the 3-bit values of cells into data. It takes no pairs if it
// meets a state outside the window.
func Decode(isa simd.ISA, f *Fields, w *Window, data, cells []byte) int {
	n := f.count(isa, len(cells), data)
	switch {
	case n == 0:
	case isa == simd.AVX512 && decodeAVX512(&cells[0], &data[0], n, f.Tables(), &w.Value[0]),
		isa == simd.AVX2 && decodeAVX2(&cells[0], &data[0], n, f.Tables(), &w.Value[0]):
		return n
	}
	return 0
}

// Raise writes to next the cells that follow cells for the values in data, and
// returns how many bytes of them. It takes none if it meets a level above top.
func Raise(isa simd.ISA, m *Modular, next, cells, data []byte, top int) int {
	n := m.fields.count(isa, min(len(cells), len(next)), data)
	switch {
	case n == 0:
	case isa == simd.AVX512 && raiseAVX512(&next[0], &cells[0], &data[0], n, m.highest(top), m.fields.Tables(), &m.gap),
		isa == simd.AVX2 && raiseAVX2(&next[0], &cells[0], &data[0], n, m.highest(top), m.fields.Tables(), &m.gap):
		return n
	}
	return 0
}

// Residues packs the values of cells into data, and returns how many bytes of
// cells it took. It takes none if it meets a level above top.
func Residues(isa simd.ISA, m *Modular, data, cells []byte, top int) int {
	n := m.fields.count(isa, len(cells), data)
	switch {
	case n == 0:
	case isa == simd.AVX512 && residuesAVX512(&cells[0], &data[0], n, m.highest(top), m.fields.Tables(), &m.gap),
		isa == simd.AVX2 && residuesAVX2(&cells[0], &data[0], n, m.highest(top), m.fields.Tables(), &m.gap):
		return n
	}
	return 0
}

// highest returns the byte whose cells are all at a level.
func (m *Modular) highest(level int) int {
	if m.second == 0 {
		return level
	}
	return level<<4 | level
}
