package extent

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/womfs/womfs/meta"
)

// End is past the last block of any file.
const End = math.MaxInt64 / meta.WindowBlocks

// Run is a stretch of a file's blocks that are all a hole, or all next to each other on the device.
type Run struct {
	Start int64 // the first logical block, or -1 for a hole
	Count int64
}

// Hole reports whether the run has no blocks on the device.
func (r Run) Hole() bool { return r.Start < 0 }

// Map holds the extents of one file. The zero value is a file of one hole.
type Map struct {
	windows []*window // in order
	changed []*window
}

// window is the extents of meta.WindowBlocks blocks of a file, which are stored as one record.
type window struct {
	index   int64
	extents []meta.Extent
	changed bool
}

// Load adds a stored window. Windows must come in order.
func (m *Map) Load(index int64, extents []meta.Extent) {
	m.windows = append(m.windows, &window{index: index, extents: extents})
}

// Flush passes on each window that has changed since the last flush.
func (m *Map) Flush(store func(index int64, extents []meta.Extent)) {
	for _, w := range m.changed {
		store(w.index, w.extents)
		w.changed = false
	}
	m.changed = nil
}

func (m *Map) markChanged(w *window) {
	if !w.changed {
		w.changed = true
		m.changed = append(m.changed, w)
	}
}

func (m *Map) search(block int64) (i int, found bool) {
	return slices.BinarySearchFunc(m.windows, block/meta.WindowBlocks, func(w *window, index int64) int { return cmp.Compare(w.index, index) })
}

func (w *window) span(e meta.Extent) (first, end int64) {
	first = w.index*meta.WindowBlocks + int64(e.Offset)
	return first, first + int64(e.Count)
}

// search returns the first extent that ends after a block.
func (w *window) search(block int64) int {
	return sort.Search(len(w.extents), func(i int) bool {
		_, end := w.span(w.extents[i])
		return end > block
	})
}

// Find returns the run that starts at a block, cut at end. A hole is always one run; data may come in several.
func (m *Map) Find(block, end int64) Run {
	i, _ := m.search(block)
	for _, w := range m.windows[i:] {
		if j := w.search(block); j < len(w.extents) {
			first, stop := w.span(w.extents[j])
			if first > block {
				return Run{Start: -1, Count: min(first, end) - block}
			}
			return Run{Start: int64(w.extents[j].Start) + block - first, Count: min(stop, end) - block}
		}
	}
	return Run{Start: -1, Count: end - block}
}

// Insert maps a run into a hole at a block.
func (m *Map) Insert(block int64, run Run) {
	for run.Count > 0 {
		i, found := m.search(block)
		if !found {
			m.windows = slices.Insert(m.windows, i, &window{index: block / meta.WindowBlocks})
		}
		offset := block % meta.WindowBlocks
		count := min(run.Count, meta.WindowBlocks-offset)
		m.windows[i].insert(block, meta.Extent{Offset: uint16(offset), Count: uint16(count), Start: uint32(run.Start)})
		m.markChanged(m.windows[i])
		block += count
		run.Start += count
		run.Count -= count
	}
}

func (w *window) insert(block int64, e meta.Extent) {
	j := w.search(block)
	if j > 0 {
		if last := &w.extents[j-1]; last.Offset+last.Count == e.Offset && last.Start+uint32(last.Count) == e.Start {
			last.Count += e.Count
			return
		}
	}
	w.extents = slices.Insert(w.extents, j, e)
}

// Remove makes a hole from block to end, and passes on the runs that were there.
func (m *Map) Remove(block, end int64, removed func(Run)) {
	from, _ := m.search(block)
	to := from
	for ; to < len(m.windows) && m.windows[to].index*meta.WindowBlocks < end; to++ {
		w := m.windows[to]
		changed := w.remove(block, end, removed)
		if changed {
			m.markChanged(w)
		}
	}
	kept := slices.DeleteFunc(m.windows[from:to], func(w *window) bool { return len(w.extents) == 0 })
	m.windows = slices.Delete(m.windows, from+len(kept), to)
}

func (w *window) remove(block, end int64, removed func(Run)) (changed bool) {
	from := w.search(block)
	to := from
	var kept []meta.Extent
	for ; to < len(w.extents); to++ {
		e := w.extents[to]
		first, stop := w.span(e)
		if first >= end {
			break
		}
		head, tail := uint16(max(block-first, 0)), uint16(max(stop-end, 0))
		if head > 0 {
			kept = append(kept, meta.Extent{Offset: e.Offset, Count: head, Start: e.Start})
		}
		skip := e.Count - tail
		if tail > 0 {
			kept = append(kept, meta.Extent{Offset: e.Offset + skip, Count: tail, Start: e.Start + uint32(skip)})
		}
		removed(Run{Start: int64(e.Start) + int64(head), Count: int64(e.Count - head - tail)})
	}
	w.extents = slices.Replace(w.extents, from, to, kept...)
	return to > from
}

// Allocated counts the blocks from block to end that are no hole.
func (m *Map) Allocated(block, end int64) (count int64) {
	for block < end {
		run := m.Find(block, end)
		block += run.Count
		if !run.Hole() {
			count += run.Count
		}
	}
	return count
}
