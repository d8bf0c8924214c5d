package extent

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/womfs/womfs/meta"
)

// A file and its allocator are filled, punched, stored and reloaded at random, beside a plain map.
func TestAgainstAMapOfBlocks(t *testing.T) {
	const fileBlocks, deviceBlocks = 12 * meta.WindowBlocks, 4500
	random := rand.New(rand.NewPCG(1, 1))
	m, a, model := new(Map), NewAllocator(deviceBlocks), map[int64]int64{}
	windows, pages := map[int64][]meta.Extent{}, map[uint64][]byte{}
	for step := range 1500 {
		block := random.Int64N(fileBlocks)
		end := min(block+1+random.Int64N(1<<random.IntN(12)), fileBlocks)
		switch n := random.IntN(20); {
		case n < 15:
			if hole := m.Find(block, end); hole.Hole() {
				run := a.Allocate(hole.Count)
				for lower := range run.Start {
					if !a.Used(lower) {
						t.Fatalf("step %d: got %v, and block %d is free", step, run, lower)
					}
				}
				if (run.Count == 0) != (len(model) == deviceBlocks) {
					t.Fatalf("step %d: got %v with %d blocks in use", step, run, len(model))
				}
				m.Insert(block, run)
				for i := range run.Count {
					model[block+i] = run.Start + i
				}
			}
		case n < 19:
			m.Remove(block, end, func(run Run) {
				for i := range run.Count {
					a.Mark(run.Start+i, false)
				}
			})
			maps.DeleteFunc(model, func(b, _ int64) bool { return b >= block && b < end })
		default:
			m.Flush(func(index int64, extents []meta.Extent) { windows[index] = slices.Clone(extents) })
			a.Flush(func(page uint64, bitmap []byte) { pages[page] = bitmap })
			m, a = new(Map), NewAllocator(deviceBlocks)
			for _, index := range slices.Sorted(maps.Keys(windows)) {
				m.Load(index, slices.Clone(windows[index]))
			}
			for page, bitmap := range pages {
				if err := a.Load(page, bitmap); err != nil {
					t.Fatal(err)
				}
			}
		}
		if _, free := a.Blocks(); free != int64(deviceBlocks-len(model)) || m.Allocated(0, End) != int64(len(model)) {
			t.Fatalf("step %d: %d free and %d mapped, with %d in use", step, free, m.Allocated(0, End), len(model))
		}
		for b := max(block-3, 0); b < end+3; b++ {
			if want, ok := model[b]; m.Find(b, End).Hole() == ok || ok && (m.Find(b, End).Start != want || !a.Used(want)) {
				t.Fatalf("step %d: block %d is %v, want %d (%t)", step, b, m.Find(b, End), want, ok)
			}
		}
	}
}
