package balance

import (
	"github.com/womfs/womfs/internal/packed"
	"github.com/womfs/womfs/internal/simd"
)

// layout is how the pairs of a wordline lie in its bytes. A pair's state is
// the number x + y<<shift.
type layout struct{ shift int }

func layoutFor(levels int) layout {
	if levels <= simd.NibbleLevels {
		return layout{shift: 4}
	}
	return layout{shift: 5}
}

func (l layout) narrow() bool { return l.shift == 4 }

// states is the length of a table by state. Its last entry stands for any
// two bytes that are not levels at all.
func (l layout) states() int { return 1<<(2*l.shift) + 1 }

func (l layout) pairBytes() int {
	if l.narrow() {
		return 1
	}
	return 2
}

func (l layout) split(state int) (x, y int) { return state & (1<<l.shift - 1), state >> l.shift }

func (l layout) state(cells []byte, pair int) int {
	if l.narrow() {
		return int(cells[pair])
	}
	x, y := int(cells[2*pair]), int(cells[2*pair+1])
	if x|y > 31 {
		return 1 << 10
	}
	return x | y<<5
}

func (l layout) setState(cells []byte, pair, state int) {
	if l.narrow() {
		cells[pair] = byte(state)
		return
	}
	cells[2*pair], cells[2*pair+1] = byte(state&31), byte(state>>5)
}

// Levels lists the level of each cell of a wordline, on a chip of the given number of levels.
func Levels(cells []byte, levels int) []int {
	wordline := packed.Of(cells, levels)
	list := make([]int, wordline.Len())
	for i := range list {
		list[i] = wordline.Level(i)
	}
	return list
}
