package kernel

import (
	"math/rand/v2"
	"testing"

	"github.com/womfs/womfs/internal/simd"
)

// cheapest is the plain algorithm in whole numbers. It returns the cost of the best path, if one is open.
func cheapest(c *Code, window *Window, symbols []byte) (cost int, open bool) {
	const barred = 1 << 30
	old, next := make([]int, 1<<c.memory), make([]int, 1<<c.memory)
	for _, symbol := range symbols {
		for state := range next {
			next[state] = barred
			for branch := 2 * state; branch <= 2*state+1; branch++ {
				if cost := window.costs[symbol/2][c.labels[branch]]; cost != dead {
					next[state] = min(next[state], old[branch%len(old)]+int(cost))
				}
			}
		}
		old, next = next, old
	}
	cost = barred
	for _, metric := range old {
		cost = min(cost, metric)
	}
	return cost, cost < barred
}

// pathCost adds up the branches that Search chose, and fails the test at a barred one.
func pathCost(t *testing.T, c *Code, w *Workspace, window *Window, k int) (sum int) {
	t.Helper()
	for i, symbol := range w.symbols[k][:c.steps] {
		cost := window.costs[symbol/2][c.pathLabels.of(w.path[k][i/2]>>(i%2))]
		if cost == dead {
			t.Fatalf("segment %d takes a barred branch at step %d", k, i)
		}
		sum += int(cost)
	}
	return sum
}

func testCodes(isa simd.ISA) []*Code {
	return []*Code{
		NewCode(isa, []uint{0o43, 0o165}, 1),
		NewCode(isa, []uint{0o57, 0o73, 0o41, 0o63}, 2),
		NewCode(isa, []uint{0o75, 0o151, 0o117}, 1),
	}
}

// searchOver searches random messages over cells of which a share is at the top of the window.
func searchOver(c *Code, w *Workspace, window *Window, share float64, seed uint64) (failed uint) {
	random, data, top := rand.New(rand.NewPCG(seed, 0)), make([]byte, SegmentBytes), byte(1)<<c.labelBits()-1
	cells := make([]byte, c.Cells()/2)
	for i := range c.Cells() {
		if random.Float64() < share {
			cells[i/2] |= top << (i % 2 * 4)
		}
	}
	c.Load(w, window, cells)
	for k := range Segments {
		for i := range data {
			data[i] = byte(random.Uint32())
		}
		c.SetMessage(w, k, random.Uint64(), k, data, new(Key))
	}
	return c.Search(w, window)
}

func TestByteMetricsFindAPathExactlyWhereOneIsOpen(t *testing.T) {
	if testing.Short() {
		t.Skip("the plain search is slow under the race detector")
	}
	w := new(Workspace)
	for code, c := range testCodes(simd.PureGo) {
		// Every level but the lowest is as dear as can be, so that metrics run far apart.
		window := c.NewWindow(0, 0, []int{0, 99, 99, 99, 99, 99, 99, 99}[:1<<c.labelBits()])
		verdicts := map[bool]int{}
		for seed, share := range []float64{0.04, 0.08, 0.12, 0.2, 0.25} {
			var want uint
			searchOver(c, w, window, share, uint64(seed))
			for k := range Segments {
				_, open := cheapest(c, window, w.symbols[k][:c.steps])
				verdicts[open]++
				if !open {
					want |= 1 << k
				}
			}
			for isa := simd.PureGo; isa <= simd.Best(); isa++ {
				if got := searchOver(testCodes(isa)[code], w, window, share, uint64(seed)); got != want {
					t.Errorf("code %d, instruction set %d: segments %08b fail, want %08b", code, isa, got, want)
				}
			}
		}
		if verdicts[true] < 4 || verdicts[false] < 4 {
			t.Errorf("code %d: the cells test too little: %v", code, verdicts)
		}
	}
}

func TestThePathIsWithinAHundredthOfTheCheapest(t *testing.T) {
	w := new(Workspace)
	for code, c := range testCodes(simd.Best()) {
		costs := []int{0, 5, 13, 25}
		if c.labelBits() == 3 {
			costs = []int{0, 0, 4, 9, 15, 23, 31, 42}
		}
		window := c.NewWindow(0, 0, costs)
		if failed := searchOver(c, w, window, 0.01, 1); failed != 0 {
			t.Fatalf("code %d: segments %08b fail", code, failed)
		}
		for k := range Segments {
			want, _ := cheapest(c, window, w.symbols[k][:c.steps])
			if got := pathCost(t, c, w, window, k); got < want || got > want+want/100 {
				t.Errorf("code %d, segment %d: the path costs %d, and the best %d", code, k, got, want)
			}
		}
	}
}
