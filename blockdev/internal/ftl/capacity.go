package ftl

// Geometry is what placement knows of a chip.
type Geometry struct {
	Blocks       int // erase blocks
	Wordlines    int // in each erase block
	HotWordlines int // in an erase block of the hot mode, if the chip has that mode; fewer than Wordlines
	Dies         int // on all the channels
}

// reserve is how many empty blocks of a die the host leaves to garbage collection.
// One is enough to relocate. More let one checkpoint serve several erases, and
// at 0.2% of the chip the reserve hardly moves the figures.
func (g Geometry) reserve() int { return 1 + min(g.Blocks/g.Dies/512, 63) }

// mostOnADie is the most erase blocks that one die has.
func (g Geometry) mostOnADie() int { return g.Blocks/g.Dies + 1 }

// Overhead is how many of a chip's erase blocks the capacity must leave out, so that collection always gains an erase block.
func (g Geometry) Overhead() int { return g.Dies * (g.reserve() + plainStreams) }

// MostCapacity is the logical blocks that fit beside the Overhead.
func (g Geometry) MostCapacity() int { return (g.Blocks - g.Overhead()) * g.Wordlines }

// spareBlocks is the erase blocks that a capacity leaves beside the Overhead.
func (g Geometry) spareBlocks(capacity int) int { return (g.MostCapacity() - capacity) / g.Wordlines }

// MostCacheBlocks is the erase blocks that a capacity leaves for a cache, as many on each die.
func (g Geometry) MostCacheBlocks(capacity int) int {
	return g.spareBlocks(capacity) / g.Dies * g.Dies
}
