package blockdev

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
)

const (
	// eraseBlockCells is the least number over 2^21 that holds 192 uncoded
	// wordlines at 8 levels. It holds 256 at 16 levels, and 96 of the default code.
	eraseBlockCells = 192 * 10924
	// maxCapacity keeps block and wordline numbers within 32 bits at any spare.
	maxCapacity = 512 << 30
	maxSpare    = 90
)

// Size asks for a chip by what it holds. Set one of Usable and Raw.
type Size struct {
	// Usable is the capacity in bytes.
	Usable int64
	// Raw is what the cells would hold uncoded. One value gives every code the same chip.
	Raw int64
	// SparePercent is the share of the wordlines kept out of the capacity, for
	// garbage collection. A chip of a few erase blocks keeps more.
	SparePercent float64
}

// Plan returns the chip for a size, in whole erase blocks, and its capacity in bytes.
func Plan(code Code, size Size) (geometry nand.Geometry, capacity int64, err error) {
	switch {
	case !(size.SparePercent > 0 && size.SparePercent <= maxSpare):
		return geometry, 0, fmt.Errorf("a spare of %g%% is impossible; use more than 0 and at most %d", size.SparePercent, maxSpare)
	case size.Usable != 0 && size.Raw != 0:
		return geometry, 0, errors.New("give the usable size or the raw size, not both")
	case max(size.Usable, size.Raw) < BlockSize || max(size.Usable, size.Raw) > maxCapacity:
		return geometry, 0, fmt.Errorf("a size of %d bytes is impossible; use 4KiB to %s", size.Usable+size.Raw, humanize.IBytes(maxCapacity))
	}
	geometry = nand.Geometry{Levels: code.Levels(), BlockCells: eraseBlockCells, WordlineCells: code.Cells()}
	usable := func() int64 {
		share := math.Floor(float64(geometry.Blocks*geometry.Wordlines()) * (100 - size.SparePercent) / 100)
		return min(int64(share)*BlockSize, mostCapacity(geometry))
	}
	if size.Raw != 0 {
		geometry.Blocks = int(ceilDiv(size.Raw, rawBlockBytes(geometry)))
		if usable() <= 0 {
			least := uint64(ftl.Overhead(0)+1) * uint64(rawBlockBytes(geometry))
			return geometry, 0, fmt.Errorf("a raw size of %s leaves no room to collect garbage; use %s or more", humanize.IBytes(uint64(size.Raw)), humanize.IBytes(least))
		}
		return geometry, usable(), nil
	}
	capacity = ceilDiv(size.Usable, BlockSize) * BlockSize
	geometry.Blocks = int(float64(capacity/BlockSize) * 100 / (100 - size.SparePercent) / float64(geometry.Wordlines()))
	for usable() < capacity {
		geometry.Blocks++
	}
	return geometry, capacity, nil
}

// mostCapacity leaves enough stale wordlines that collection always gains a block.
func mostCapacity(g nand.Geometry) int64 {
	return int64(g.Blocks-ftl.Overhead(g.Blocks)) * int64(g.Wordlines()) * BlockSize
}

// RawBytes is what a chip would hold uncoded.
func RawBytes(g nand.Geometry) int64 { return int64(g.Blocks) * rawBlockBytes(g) }

// rawBlockBytes is what an erase block holds uncoded.
func rawBlockBytes(g nand.Geometry) int64 {
	pairBits := 2 * (bits.Len(uint(g.Levels)) - 1)
	return int64(g.BlockCells) / (2 * ceilDiv(8*BlockSize, int64(pairBits))) * BlockSize
}

func ceilDiv(a, b int64) int64 { return (a + b - 1) / b }
