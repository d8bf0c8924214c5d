package ftl

import (
	"github.com/womfs/womfs/blockdev/internal/stats"
	"github.com/womfs/womfs/blockdev/nand"
)

// streams is the number of erase blocks being filled on a die: by the host and by relocation.
const streams = 2

// reserveBlocks is how many empty blocks of a die the host leaves to garbage collection.
// One is enough to relocate. More let one checkpoint serve several erases, and
// at 0.2% of the chip they hardly move the figures.
func reserveBlocks(g nand.Geometry) int { return 1 + min(g.Blocks/g.AllDies()/512, 63) }

// Overhead is how many of a chip's erase blocks the capacity must leave out, so that collection always gains one.
func Overhead(g nand.Geometry) int { return g.AllDies() * (reserveBlocks(g) + streams) }

// MostCapacity is the bytes that fit beside the Overhead.
func MostCapacity(g nand.Geometry) int64 {
	return int64(g.Blocks-Overhead(g)) * int64(g.Wordlines()) * stats.BlockSize
}

// RawBlockBytes is what an erase block would hold uncoded.
func RawBlockBytes(g nand.Geometry) int64 {
	return int64(g.BlockCells/g.RawCells()) * stats.BlockSize
}
