package workload

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"
	"sort"
)

// address is a block of one of a trace's devices.
type address struct {
	device int
	block  int64
}

func (a address) compare(b address) int {
	return cmp.Or(cmp.Compare(a.device, b.device), cmp.Compare(a.block, b.block))
}

// footprint gathers the blocks that a trace writes, as bitmaps of 64.
type footprint struct {
	words  map[address]uint64
	blocks int64
}

func (f *footprint) add(device int, first, end int64) {
	for first < end {
		at, skip := address{device, first &^ 63}, first&63
		count := min(end-first, 64-skip)
		added := (1<<count - 1) << skip &^ f.words[at]
		f.words[at] |= added
		f.blocks += int64(bits.OnesCount64(added))
		first += count
	}
}

// run is a stretch of written blocks, and where it starts once the gaps are closed.
type run struct {
	address
	count, compacted int64
}

// compaction lists the runs in order, so neighbours in the trace stay neighbours.
type compaction []run

func (f *footprint) compact() (runs compaction) {
	var next int64
	for _, at := range slices.SortedFunc(maps.Keys(f.words), address.compare) {
		for word := f.words[at]; word != 0; word &= word - 1 {
			block := address{at.device, at.block + int64(bits.TrailingZeros64(word))}
			if last := len(runs) - 1; last >= 0 && runs[last].end() == block {
				runs[last].count++
			} else {
				runs = append(runs, run{block, 1, next})
			}
			next++
		}
	}
	return runs
}

func (r run) end() address { return address{r.device, r.block + r.count} }

// each passes on, at their compacted offsets, the parts of a request that lie in the footprint.
func (c compaction) each(device int, offset, length int64, visit func(offset, length int64) error) error {
	first := address{device, offset / blockSize}
	for _, r := range c[sort.Search(len(c), func(i int) bool { return c[i].end().compare(first) > 0 }):] {
		start := r.block * blockSize
		from, to := max(offset-start, 0), min(offset+length-start, r.count*blockSize)
		if r.device != device || from >= to {
			break
		}
		if err := visit(r.compacted*blockSize+from, to-from); err != nil {
			return err
		}
	}
	return nil
}
