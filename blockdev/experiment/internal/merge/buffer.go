// Package merge is protected memory in front of a chip, which absorbs the writes that are soon overwritten or trimmed.
package merge

import (
	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
)

const blockSize = blockdev.BlockSize

// BytesABlock is about the memory that a buffer takes to keep track of one block.
const BytesABlock = 128

// part is what the buffer has of a block: the bytes from the first byte that was written to the last.
type part struct {
	group      int
	start, end int64
}

// Counts are of the host's writes of a block: all writes, the writes that have reached the chip, and the writes that never will.
type Counts struct{ Written, Flushed, Absorbed int64 }

// Held is how many writes are still in the buffer.
func (c Counts) Held() int64 { return c.Written - c.Flushed - c.Absorbed }

// Buffer holds the blocks that were written last. It keeps no data, since a run makes the data up when a write reaches the chip.
type Buffer struct {
	blocks *simplelru.LRU[int64, part]
	size   int
	flush  func(group int, offset, length int64) error
	Counts
}

// New returns an empty buffer of one block or more, which passes on what it has no room for.
func New(bytes int64, flush func(group int, offset, length int64) error) *Buffer {
	size := int(bytes / blockSize)
	blocks, _ := simplelru.NewLRU[int64, part](size, nil) // only a size under 1 fails
	return &Buffer{blocks: blocks, size: size, flush: flush}
}

// Write takes a write in. For each block that is new to a full buffer, the block that was written longest ago goes to the chip.
func (b *Buffer) Write(group int, offset, length int64) error {
	for block, end := workload.Touched(offset, length); block < end; block++ {
		written := part{group, max(offset, block*blockSize), min(offset+length, (block+1)*blockSize)}
		old, held := b.blocks.Peek(block)
		b.Written++
		switch {
		case held:
			b.Absorbed++
			written.start = min(written.start, old.start)
			written.end = max(written.end, old.end)
		case b.blocks.Len() == b.size:
			_, oldest, _ := b.blocks.RemoveOldest()
			b.Flushed++
			err := b.flush(oldest.group, oldest.start, oldest.end-oldest.start)
			if err != nil {
				return err
			}
		}
		b.blocks.Add(block, written)
	}
	return nil
}

// Trim drops the whole blocks within a range.
func (b *Buffer) Trim(offset, length int64) {
	for block, end := workload.Covered(offset, length); block < end && b.blocks.Len() > 0; block++ {
		if b.blocks.Remove(block) {
			b.Absorbed++
		}
	}
}

// Read passes on the stretches of a range that the buffer cannot serve.
func (b *Buffer) Read(offset, length int64, read func(offset, length int64) error) error {
	missing, end := offset, offset+length
	for at := offset; at < end; {
		next := min((at/blockSize+1)*blockSize, end)
		has, held := b.blocks.Peek(at / blockSize)
		if held && has.start <= at && next <= has.end {
			if missing < at {
				err := read(missing, at-missing)
				if err != nil {
					return err
				}
			}
			missing = next
		}
		at = next
	}
	if missing == end {
		return nil
	}
	return read(missing, end-missing)
}
