package workload

import (
	"maps"
	"math/bits"
	"slices"
)

const (
	chunkWords  = 7
	chunkBlocks = 64 * chunkWords
	// deviceShift leaves room for the chunk of any offset, and for trace.MaxDevices.
	deviceShift = 47
)

// chunk is a bitmap of neighbouring blocks. With its rank it fills one cache line.
type chunk struct {
	// rank is the number of written blocks before the chunk.
	rank  int64
	words [chunkWords]uint64
}

// footprint gathers the blocks that a trace writes, and then closes the gaps
// between them. Neighbours in the trace stay neighbours.
type footprint struct {
	// chunks has each chunk with a written block, by a key that orders them by device and offset.
	chunks map[uint64]*chunk
	keys   []uint64
	// blocks counts each written block once, and writes counts a block each time it is written.
	blocks, writes int64
}

func newFootprint() *footprint { return &footprint{chunks: map[uint64]*chunk{}} }

// locate returns the key of a block's chunk, and the block's place in the chunk.
func locate(device int, block int64) (key uint64, within int64) {
	return uint64(device)<<deviceShift | uint64(block/chunkBlocks), block % chunkBlocks
}

// add marks the blocks that a write of one byte or more touches.
func (f *footprint) add(device int, offset, length int64) {
	block, end := Touched(offset, length)
	f.writes += end - block
	for block < end {
		key, within := locate(device, block)
		c := f.chunks[key]
		if c == nil {
			c = new(chunk)
			f.chunks[key] = c
		}
		for within < chunkBlocks && block < end {
			count := min(end-block, 64-within%64)
			c.words[within/64] |= (1<<count - 1) << (within % 64)
			block += count
			within += count
		}
	}
}

// remove unmarks the whole blocks within a range.
func (f *footprint) remove(device int, offset, length int64) {
	first, end := Covered(offset, length)
	for block := first; block < end; block++ {
		key, within := locate(device, block)
		c := f.chunks[key]
		if c == nil {
			block += chunkBlocks - within - 1
			continue
		}
		c.words[within/64] &^= 1 << (within % 64)
	}
}

// compact ranks the chunks, after the last add.
func (f *footprint) compact() {
	f.keys = slices.Sorted(maps.Keys(f.chunks))
	for _, key := range f.keys {
		c := f.chunks[key]
		c.rank = f.blocks
		for _, word := range c.words {
			f.blocks += int64(bits.OnesCount64(word))
		}
	}
}

// address is a block's number for its placement. It adds the device, or the same offset of every device would share a die.
func address(device int, block int64) int64 { return block + int64(device) }

// addresses returns the address of each written block, in order.
func (f *footprint) addresses() []int64 {
	all := make([]int64, 0, f.blocks)
	for _, key := range f.keys {
		device, first := int(key>>deviceShift), int64(key&(1<<deviceShift-1))*chunkBlocks
		for i, word := range f.chunks[key].words {
			for ; word != 0; word &= word - 1 {
				all = append(all, address(device, first+int64(64*i+bits.TrailingZeros64(word))))
			}
		}
	}
	return all
}

// position returns how many bytes of the footprint lie before an offset. So
// the written parts of any range lie together, between the positions of its ends.
func (f *footprint) position(device int, offset int64) int64 {
	key, within := locate(device, offset/blockSize)
	c := f.chunks[key]
	if c == nil {
		if next, _ := slices.BinarySearch(f.keys, key); next < len(f.keys) {
			return f.chunks[f.keys[next]].rank * blockSize
		}
		return f.blocks * blockSize
	}
	rank, word, bit := c.rank, c.words[within/64], uint64(1)<<(within%64)
	for _, before := range c.words[:within/64] {
		rank += int64(bits.OnesCount64(before))
	}
	rank += int64(bits.OnesCount64(word & (bit - 1)))
	if word&bit == 0 {
		return rank * blockSize
	}
	return rank*blockSize + offset%blockSize
}

// resolve returns where the written parts of a range lie once the gaps are closed.
func (f *footprint) resolve(device int, offset, length int64) (start, size int64) {
	first, _ := locate(device, offset/blockSize)
	// Most reads miss, and need no search.
	if last, _ := locate(device, (offset+length)/blockSize); last-first <= 1 && f.chunks[first] == nil && (last == first || f.chunks[last] == nil) {
		return 0, 0
	}
	start = f.position(device, offset)
	return start, f.position(device, offset+length) - start
}

// stretch is a number of neighbouring blocks.
type stretch struct{ first, count int64 }

// appendUnwritten appends the stretches of blocks that a range touches and the trace never writes.
func (f *footprint) appendUnwritten(stretches []stretch, device int, offset, length int64) []stretch {
	for block, end := Touched(offset, length); block < end; {
		key, within := locate(device, block)
		c, count := f.chunks[key], min(end-block, chunkBlocks-within)
		if c == nil {
			stretches = extend(stretches, block, count)
			block += count
			continue
		}
		for range count {
			if c.words[within/64]>>(within%64)&1 == 0 {
				stretches = extend(stretches, block, 1)
			}
			block++
			within++
		}
	}
	return stretches
}

func extend(stretches []stretch, first, count int64) []stretch {
	last := len(stretches) - 1
	if last < 0 || stretches[last].first+stretches[last].count != first {
		return append(stretches, stretch{first, count})
	}
	stretches[last].count += count
	return stretches
}
