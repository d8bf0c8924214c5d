package extent

import (
	"encoding/binary"
	"fmt"
	"math/bits"

	"github.com/womfs/womfs/meta"
)

// pageWords is how much of the bitmap makes one record.
const pageWords = 64

const pageBlocks = 64 * pageWords

// Allocator hands out logical blocks. Their order means nothing to the chip. It gives the lowest that are
// free, so a recording touches no more blocks than its files ever held at once, on a volume of any size.
type Allocator struct {
	words   []uint64 // a set bit is a block in use
	blocks  int64
	free    int64
	lowest  int64   // no block below it is free
	used    []int32 // by page, so that a search passes over full ones
	changed []bool  // by page
}

// NewAllocator returns an allocator whose blocks are all free.
func NewAllocator(blocks int64) *Allocator {
	pages := (blocks + pageBlocks - 1) / pageBlocks
	return &Allocator{words: make([]uint64, pages*pageWords), blocks: blocks, free: blocks, used: make([]int32, pages), changed: make([]bool, pages)}
}

// Blocks returns the number of blocks in all, and of free ones.
func (a *Allocator) Blocks() (all, free int64) { return a.blocks, a.free }

// InRange reports whether a stored extent is not empty, and lies within its window and the device.
func (a *Allocator) InRange(e meta.Extent) bool {
	return e.Count > 0 && int(e.Offset)+int(e.Count) <= meta.WindowBlocks && int64(e.Start)+int64(e.Count) <= a.blocks
}

// Used reports whether a block is allocated.
func (a *Allocator) Used(block int64) bool { return a.words[block/64]&(1<<(block%64)) != 0 }

// Mark sets a block as used or free.
func (a *Allocator) Mark(block int64, used bool) {
	if a.Used(block) == used {
		return
	}
	a.words[block/64] ^= 1 << (block % 64)
	page := block / pageBlocks
	a.changed[page] = true
	if used {
		a.free--
		a.used[page]++
	} else {
		a.free++
		a.used[page]--
		a.lowest = min(a.lowest, block)
	}
}

// Allocate takes a run of up to count blocks. The run is empty if no block is free.
func (a *Allocator) Allocate(count int64) Run {
	if a.free == 0 {
		return Run{}
	}
	start := a.findFree()
	for a.lowest = start; a.lowest < min(start+count, a.blocks) && !a.Used(a.lowest); a.lowest++ {
		a.Mark(a.lowest, true)
	}
	return Run{Start: start, Count: a.lowest - start}
}

// findFree returns the lowest free block. There must be one.
func (a *Allocator) findFree() int64 {
	page := a.lowest / pageBlocks
	for a.used[page] == pageBlocks {
		page++
	}
	word := page * pageWords
	for ^a.words[word] == 0 {
		word++
	}
	return word*64 + int64(bits.TrailingZeros64(^a.words[word]))
}

// Load enters a stored page of the bitmap.
func (a *Allocator) Load(page uint64, bitmap []byte) error {
	if page >= uint64(len(a.changed)) || len(bitmap) != 8*pageWords {
		return fmt.Errorf("page %d of the allocation bitmap does not fit the volume", page)
	}
	for i := range pageWords {
		index := int64(page)*pageWords + int64(i)
		valid := min(max(a.blocks-index*64, 0), 64)
		a.words[index] = binary.LittleEndian.Uint64(bitmap[8*i:]) & (1<<valid - 1)
		used := bits.OnesCount64(a.words[index])
		a.free -= int64(used)
		a.used[page] += int32(used)
	}
	return nil
}

// Flush passes on each page of the bitmap that has changed since the last flush.
func (a *Allocator) Flush(store func(page uint64, bitmap []byte)) {
	for page, changed := range a.changed {
		if !changed {
			continue
		}
		bitmap := make([]byte, 0, 8*pageWords)
		for _, word := range a.words[page*pageWords:][:pageWords] {
			bitmap = binary.LittleEndian.AppendUint64(bitmap, word)
		}
		store(uint64(page), bitmap)
		a.changed[page] = false
	}
}
