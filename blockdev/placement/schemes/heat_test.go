package schemes

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
)

func TestHeatCountsWritesAndHalves(t *testing.T) {
	const blocks = 2000
	h, random := newHeatMap(placement.Shape{Capacity: blocks}), rand.New(rand.NewPCG(1, 1))
	mean := func() (sum float64) {
		for _, d := range h.degrees {
			sum += d.heat()
		}
		return sum / blocks
	}
	var clock uint64
	for _, writes := range []int{1, 3, 30, 1000} {
		for ; clock < uint64(writes*blocks); clock++ {
			h.write(random.IntN(blocks), clock)
		}
		if math.Abs(mean()/float64(writes)-1) > 0.02 {
			t.Errorf("%d writes a block give a heat of %v", writes, mean())
		}
	}
	before := mean()
	for range degreesPerDoubling {
		h.fade()
	}
	if math.Abs(mean()/before-0.5) > 1e-9 {
		t.Errorf("%v faded to %v", before, mean())
	}
}
