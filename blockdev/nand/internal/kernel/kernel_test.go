package kernel

import (
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/womfs/womfs/internal/packed"
	"github.com/womfs/womfs/internal/simd"
)

func TestChecksumIsCRC32C(t *testing.T) {
	table := crc32.MakeTable(crc32.Castagnoli)
	data := make([]byte, 11000)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	for isa := simd.PureGo; isa <= simd.Best(); isa++ {
		for n := 0; n < len(data); n += 1 + n/50 {
			if got, want := Checksum(isa, table, data[:n]), crc32.Checksum(data[:n], table); got != want {
				t.Fatalf("instruction set %d, %d bytes: got %#x, want %#x", isa, n, got, want)
			}
		}
	}
}

func TestRisesFindsAnyOneWrongCell(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		levels, n := 3+random.IntN(30), 1+random.IntN(300)
		shifts, mask := []int{0, 4}, 0x0F
		if levels > 16 {
			shifts, mask = []int{0}, 0xFF
		}
		cells, next := make([]byte, n), make([]byte, n)
		for i := range cells {
			for _, shift := range shifts {
				level := 1 + random.IntN(levels-1)
				cells[i] |= byte(level << shift)
				next[i] |= byte((level + random.IntN(levels-level)) << shift)
			}
		}
		at, shift := random.IntN(n), shifts[random.IntN(len(shifts))]
		level := int(cells[at])>>shift&mask - 1
		if levels != 16 && random.IntN(2) == 0 {
			level = levels
		}
		wrong := slices.Clone(next)
		wrong[at] = wrong[at]&^byte(mask<<shift) | byte(level<<shift)
		for isa := simd.PureGo; isa <= simd.Best(); isa++ {
			if !Rises(isa, cells, next, levels) || Rises(isa, cells, wrong, levels) {
				t.Fatalf("instruction set %d, %d levels: wrong verdict for byte %d of %d", isa, levels, at, n)
			}
		}
	}
}

func TestLargestRiseFindsAnyOneCell(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	for range 3000 {
		levels, n, shift, ones := 4+random.IntN(29), 1+random.IntN(300), 0, byte(0x01)
		if levels <= 16 {
			shift, ones = 4*random.IntN(2), 0x11
		}
		cells, next := slices.Repeat([]byte{ones}, n), slices.Repeat([]byte{2 * ones}, n)
		extra := random.IntN(levels - 2)
		next[random.IntN(n)] += byte(extra << shift)
		for isa := simd.PureGo; isa <= simd.Best(); isa++ {
			if got := LargestRise(isa, cells, next, levels); got != 1+extra {
				t.Fatalf("instruction set %d, %d levels, %d bytes: a rise of %d, want %d", isa, levels, n, got, 1+extra)
			}
		}
	}
}

func TestTotalRiseCountsEveryCell(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	for range 1000 {
		levels, n := 2+random.IntN(31), 1+random.IntN(300)
		cells, next, want := make([]byte, n), make([]byte, n), 0
		for i := range packed.Of(cells, levels).Len() {
			level := random.IntN(levels)
			rise := random.IntN(levels - level)
			packed.Of(cells, levels).Move(i, level)
			packed.Of(next, levels).Move(i, level+rise)
			want += rise
		}
		for isa := simd.PureGo; isa <= simd.Best(); isa++ {
			if got := TotalRise(isa, cells, next, levels); got != want {
				t.Fatalf("instruction set %d, %d levels, %d bytes: a rise of %d, want %d", isa, levels, n, got, want)
			}
		}
	}
}

func TestCopyPairsCopiesItsBytesAndNoOthers(t *testing.T) {
	src := make([]byte, 300)
	_, _ = rand.NewChaCha8([32]byte{2}).Read(src)
	for isa := simd.PureGo; isa <= simd.Best(); isa++ {
		for n := 0; n <= len(src); n += 2 {
			got, want := make([]byte, 400), make([]byte, 400)
			CopyPairs(isa, got[2:], src[:n])
			copy(want[2:], src[:n])
			if !slices.Equal(got, want) {
				t.Fatalf("instruction set %d copies %d bytes wrongly", isa, n)
			}
		}
	}
}
