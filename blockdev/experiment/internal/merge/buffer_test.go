package merge

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

type stretch struct{ offset, length int64 }

func TestTheBufferKeepsTheBlocksThatWereWrittenLast(t *testing.T) {
	const size = 8
	var flushed, held []int64
	b := New(size*blockSize+100, func(group int, offset, _ int64) error {
		if int64(group) != offset/blockSize {
			t.Fatalf("block %d is flushed in group %d", offset/blockSize, group)
		}
		flushed = append(flushed, offset/blockSize)
		return nil
	})
	random := rand.New(rand.NewPCG(1, 1))
	var want []int64
	var writes int64
	for range 5000 {
		block := random.Int64N(20)
		held = slices.DeleteFunc(held, func(other int64) bool { return other == block })
		if random.IntN(10) == 0 {
			b.Trim(block*blockSize, blockSize)
			b.Trim((block+1)*blockSize, blockSize-1)
			continue
		}
		held = append(held, block)
		if len(held) > size {
			want = append(want, held[0])
			held = held[1:]
		}
		writes++
		testkit.Must(t, b.Write(int(block), block*blockSize, blockSize))
	}
	if !slices.Equal(flushed, want) || b.Flushed != int64(len(want)) || b.Absorbed+b.Flushed+int64(len(held)) != writes {
		t.Errorf("of %d writes, %d were flushed and %d absorbed; want %d flushed", writes, b.Flushed, b.Absorbed, len(want))
	}
}

func TestPartsOfABlockMergeAndServeTheirReads(t *testing.T) {
	var flushed, read []stretch
	b := New(2*blockSize, func(_ int, offset, length int64) error {
		flushed = append(flushed, stretch{offset, length})
		return nil
	})
	testkit.Must(t, b.Write(0, blockSize+100, 100))
	testkit.Must(t, b.Write(0, blockSize+200, 2*blockSize-200))
	for _, s := range []stretch{{blockSize + 150, 5000}, {0, 5 * blockSize}} {
		testkit.Must(t, b.Read(s.offset, s.length, func(offset, length int64) error {
			read = append(read, stretch{offset, length})
			return nil
		}))
	}
	testkit.Must(t, b.Write(0, 9*blockSize, 1))
	if !slices.Equal(flushed, []stretch{{blockSize + 100, blockSize - 100}}) || !slices.Equal(read, []stretch{{0, 2 * blockSize}, {3 * blockSize, 2 * blockSize}}) {
		t.Errorf("flushed %v, and read %v", flushed, read)
	}
}
