package wear

import (
	"math"
	"math/rand/v2"

	"github.com/womfs/womfs/internal/simd"
)

// Reader draws the errors of reads. Each goroutine needs its own.
type Reader struct {
	model  *Model
	source rand.PCG
	random *rand.Rand
}

// NewReader returns a reader of a model that draws errors.
func (m *Model) NewReader() *Reader {
	r := &Reader{model: m}
	r.random = rand.New(&r.source)
	return r
}

// Draw reads the cells of a wordline, whose levels are at most spread apart, in an
// erase block. It returns how many are wrong, and whether some codeword has more
// than can be corrected. The same seed and number of the read give the same errors.
//
// If misread is not nil, it is filled with the cells as they were read: each wrong one is a level off.
func (r *Reader) Draw(read uint64, block int, cells []byte, spread int, misread []byte) (wrong int, uncorrectable bool) {
	m := r.model
	r.source.Seed(m.params.Seed^0x9E3779B97F4A7C15*read, read)
	line := wordline{cells, m.noise.levels <= simd.NibbleLevels}
	copy(misread, cells)

	// Errors are drawn at the highest rate that a cell here can have, gap by gap, and
	// each is then kept in proportion to the rate that its cell does have.
	rates := m.blocks[block].rates
	highest := rates[min(spread, len(rates)-1)]
	var keep [32]uint64
	for difference, rate := range rates[:min(spread+1, len(rates))] {
		keep[difference] = uint64(rate / highest * (1 << 32))
	}
	meanGap, count := -1/math.Log1p(-highest), line.count()
	codeword, inCodeword := 0, 0
	for i := -1; ; {
		gap := r.random.ExpFloat64() * meanGap
		if !(gap < float64(count-1-i)) {
			return wrong, uncorrectable
		}
		i += 1 + int(gap)
		luck := r.source.Uint64()
		// Whether it is kept cannot be predicted, so it is added up without a branch.
		kept := int((luck>>32 - keep[line.difference(min(i, count-2))]) >> 63)
		if i/CodewordCells != codeword {
			codeword, inCodeword = i/CodewordCells, 0
		}
		wrong, inCodeword = wrong+kept, inCodeword+kept
		uncorrectable = uncorrectable || inCodeword > m.params.ECC
		if misread != nil && kept == 1 {
			level := line.level(i)
			wordline{misread, line.narrow}.move(i, level == 0 || level < m.noise.levels-1 && luck&1 == 0)
		}
	}
}

// wordline is cells as package nand lays them out.
type wordline struct {
	cells  []byte
	narrow bool // two cells share a byte
}

func (w wordline) count() int {
	if w.narrow {
		return 2 * len(w.cells)
	}
	return len(w.cells)
}

func (w wordline) level(i int) int {
	if w.narrow {
		return int(w.cells[i>>1]>>(i&1*4)) & 0x0F
	}
	return int(w.cells[i])
}

// difference is that of cell i from the next.
func (w wordline) difference(i int) int {
	d := w.level(i) - w.level(i+1)
	return (d ^ d>>63 - d>>63) & 31 // max would compile to a branch
}

func (w wordline) move(i int, up bool) {
	step := byte(1)
	if w.narrow {
		i, step = i>>1, 1<<(i&1*4)
	}
	if !up {
		step = -step
	}
	w.cells[i] += step
}
