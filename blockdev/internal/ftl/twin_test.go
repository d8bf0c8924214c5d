package ftl

import (
	"math/rand/v2"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
)

func TestAnUncodedTwinCountsAsAnUncodedChipAndStartsWithTheData(t *testing.T) {
	g := Geometry{Blocks: 64, Wordlines: 16, HotWordlines: 6, Dies: 2}
	mixed := newMixedRig(t, code{5, true}, g, 0.8, settings{Scheme: func(shape placement.Shape) placement.Scheme {
		scheme := schemes.SLCCache(shape, false)
		scheme.Twins = []placement.Scheme{schemes.Plain(shape)}
		return scheme
	}})
	g.HotWordlines = 0
	raw := newRig(t, code{1, true}, g, 0.8, settings{})
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		block, trims := random.IntN(len(raw.places)), random.IntN(10) == 0
		for _, r := range []*rig{mixed, raw} {
			if trims {
				r.Drop(uint32(block), Unmapped)
			} else {
				r.mustWrite(block)
			}
		}
	}
	twin := mixed.twins[0].counters
	if twin.Erases != raw.counters.Erases || twin.Relocated != raw.counters.Relocated || twin.Relocated == 0 || mixed.counters.Erases == twin.Erases {
		t.Errorf("the twin has %d erases and %d relocations, and an uncoded chip %d and %d", twin.Erases, twin.Relocated, raw.counters.Erases, raw.counters.Relocated)
	}
	mixed.checkpoint()
	mixed.restart()
	for block := range mixed.places {
		if (mixed.places[block] >= 0) != (mixed.twins[0].places[block] >= 0) {
			t.Fatalf("after a restart, only one of the chip and its twin has block %d", block)
		}
	}
}
