package ftl

// streams is the number of erase blocks being filled: by the host and by relocation.
const streams = 2

// reserveBlocks is how many empty blocks the host leaves to garbage collection.
// One is enough to relocate. More let one checkpoint serve several erases, and
// at 0.2% of the chip they hardly move the figures.
func reserveBlocks(blocks int) int { return 1 + min(blocks/512, 63) }

// Overhead is how many of a chip's erase blocks the capacity must leave out, so that collection always gains one.
func Overhead(blocks int) int { return reserveBlocks(blocks) + streams }
