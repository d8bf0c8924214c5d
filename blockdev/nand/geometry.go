package nand

import (
	"cmp"
	"fmt"
	"math/bits"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/internal/simd"
)

const (
	maxLevels = 32
	// slotAlignment starts each wordline on a cache line, so no pair of cells
	// straddles a sector or a page.
	slotAlignment = 64
	// maxWordlines leaves the sign bit of a 32-bit wordline number free.
	maxWordlines = 1<<31 - 1
	maxCells     = 1 << 20
	maxDies      = 1024
)

// Geometry is the shape of a chip. Wordlines are numbered through the whole
// chip: block b holds those from b × Wordlines(). One in the hot mode has only the first Hot().Wordlines() of them.
type Geometry struct {
	Levels        int // levels a cell
	Blocks        int // erase blocks
	BlockCells    int // cells an erase block; those that fill no wordline are not stored
	WordlineCells int // cells a wordline, an even number
	// Channels and Dies, which is for each channel, are 1 if left out. Erase block b
	// is on die b mod AllDies(), and die i on channel i mod Channels.
	Channels, Dies int
	// UsedLevels, unless 0, is how many of the levels a wordline uses.
	UsedLevels int
	// HotLevels and HotCells, unless 0, are those of a wordline in a second mode, which any erase block can be in.
	HotLevels, HotCells int
}

// Base is the chip as its first mode has it: with only the levels that it uses, and no other mode.
func (g Geometry) Base() Geometry { return g.withMode(cmp.Or(g.UsedLevels, g.Levels), g.WordlineCells) }

// Hot is Base for the second mode. Without one it is the same.
func (g Geometry) Hot() Geometry {
	if g.HotCells == 0 {
		return g.Base()
	}
	return g.withMode(g.HotLevels, g.HotCells)
}

func (g Geometry) withMode(levels, cells int) Geometry {
	return Geometry{Levels: levels, Blocks: g.Blocks, BlockCells: g.BlockCells, WordlineCells: cells, Channels: g.Channels, Dies: g.Dies}
}

// AllDies is the number of dies on all the channels.
func (g Geometry) AllDies() int { return max(g.Channels, 1) * max(g.Dies, 1) }

// RawCells is the cells, in whole pairs, that the data of a wordline would take uncoded.
func (g Geometry) RawCells() int {
	pairBits := 2 * (bits.Len(uint(g.Levels)) - 1)
	return 2 * ((8*balance.BlockSize + pairBits - 1) / pairBits)
}

// Wordlines is the number of wordlines in an erase block.
func (g Geometry) Wordlines() int { return g.BlockCells / g.WordlineCells }

// Validate returns why no chip can have this shape, or nil.
func (g Geometry) Validate() error {
	switch {
	case g.Levels < 2 || g.Levels > maxLevels:
		return fmt.Errorf("a cell has 2 to %d levels, not %d", maxLevels, g.Levels)
	case g.WordlineCells < 2 || g.WordlineCells > maxCells || g.WordlineCells%2 != 0:
		return fmt.Errorf("a wordline has an even number of cells from 2 to %d, not %d", maxCells, g.WordlineCells)
	case min(g.Channels, g.Dies) < 0 || max(g.Channels, g.Dies) > maxDies || g.AllDies() > maxDies:
		return fmt.Errorf("a chip has 1 to %d dies in all, not %d channels of %d", maxDies, g.Channels, g.Dies)
	case g.Blocks < 1 || g.Wordlines() < 1 || g.Blocks > maxWordlines/g.Wordlines():
		return fmt.Errorf("a chip has 1 to %d wordlines, not %d blocks of %d", maxWordlines, g.Blocks, g.Wordlines())
	case g.Base() == g:
		return nil
	case max(g.Base().Levels, g.Hot().Levels) > g.Levels || g.Hot().WordlineCells < g.WordlineCells:
		return fmt.Errorf("no mode has more than the chip's %d levels, or the hot one fewer cells a wordline than the other's %d", g.Levels, g.WordlineCells)
	}
	return cmp.Or(g.Base().Validate(), g.Hot().Validate())
}

// WordlineBytes is the length of a wordline's cells.
func (g Geometry) WordlineBytes() int {
	if cmp.Or(g.UsedLevels, g.Levels) <= simd.NibbleLevels {
		return g.WordlineCells / 2
	}
	return g.WordlineCells
}

// Offset is where a wordline's cells start in the image, unless its erase block is in the hot mode: see [Chip.Offset].
func (g Geometry) Offset(wordline int) int64 {
	return pageBytes + int64(wordline/g.Wordlines())*g.blockBytes() + int64(wordline%g.Wordlines())*int64(g.slotBytes())
}

// ImageBytes is the length of the whole image.
func (g Geometry) ImageBytes() int64 { return g.headerCopy() + pageBytes }

// wordlinesEnd is where an image ended before it had a trailer.
func (g Geometry) wordlinesEnd() int64 { return g.Offset(g.Blocks * g.Wordlines()) }

// logStart is the first page after the wordlines.
func (g Geometry) logStart() int64 { return (g.wordlinesEnd() + pageBytes - 1) &^ (pageBytes - 1) }

// logBytes is an eighth of the wordlines, within bounds.
func (g Geometry) logBytes() int64 {
	return min(max(g.wordlinesEnd()/8, leastLogBytes), mostLogBytes) &^ (pageBytes - 1)
}

// stampsCopy and headerCopy are where the two pages of the trailer start.
func (g Geometry) stampsCopy() int64 { return g.logStart() + g.logBytes() }
func (g Geometry) headerCopy() int64 { return g.stampsCopy() + pageBytes }

// slotBytes is the room for a wordline: cells, padding, then the spare area.
func (g Geometry) slotBytes() int {
	return (g.WordlineBytes() + spareBytes + slotAlignment - 1) &^ (slotAlignment - 1)
}

// blockBytes is the room for an erase block, in whichever mode needs more.
func (g Geometry) blockBytes() int64 {
	hot := g.Hot()
	return max(int64(g.Wordlines())*int64(g.slotBytes()), int64(hot.Wordlines())*int64(hot.slotBytes()))
}

func (g Geometry) blockSpan(block int) (start, end int64) {
	return g.Offset(block * g.Wordlines()), g.Offset((block + 1) * g.Wordlines())
}
