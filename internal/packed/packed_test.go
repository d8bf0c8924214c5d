package packed

import (
	"math/rand/v2"
	"testing"
)

func TestTheFirstCellOfAByteIsItsLowHalf(t *testing.T) {
	narrow, wide := Of([]byte{0x12}, 16), Of([]byte{0x12}, 32)
	if narrow.Len() != 2 || narrow.Level(0) != 2 || narrow.Level(1) != 1 || wide.Len() != 1 || wide.Level(0) != 18 {
		t.Errorf("got %d and %d, and at 32 levels %d", narrow.Level(0), narrow.Level(1), wide.Level(0))
	}
}

func TestCellsFollowAListOfTheirLevels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, levels := range []int{4, 16, 32} {
		w := Of(make([]byte, 21), levels)
		list, sum := make([]int, w.Len()), 0
		for range 2000 {
			i, level := random.IntN(len(list)), min(random.IntN(2*levels), levels-1)
			w.Move(i, level-list[i])
			sum += level - list[i]
			list[i] = level
			if other := random.IntN(len(list)); w.Level(other) != list[other] || w.Sum() != sum {
				t.Fatalf("%d levels: cell %d is at %d, and the sum is %d, for %v", levels, other, w.Level(other), w.Sum(), list)
			}
		}
	}
}
