package trellis

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/internal/simd"
)

// saturate raises a share of the cells to the ceiling, which bars many paths and drives the live ones apart.
func saturate(c *Codec, cells []byte, ceiling int, share float64, random *rand.Rand) []byte {
	levels := balance.Levels(cells, c.Levels())
	for i := range levels {
		if random.Float64() < share {
			levels[i] = ceiling
		}
	}
	return cellsOf(c, levels)
}

func TestEveryKernelGivesTheCellsOfPureGo(t *testing.T) {
	if simd.Best() == simd.PureGo {
		t.Skip("this build or processor has no kernels")
	}
	random := rand.New(rand.NewPCG(1, 2))
	levels := []int{8, 16, 17}
	if testing.Short() {
		levels = []int{4}
	}
	eachCode(t, levels, func(t *testing.T, c *Codec) {
		var codecs []*Codec
		for isa := simd.PureGo; isa <= simd.Best(); isa++ {
			codecs = append(codecs, mustCodec(t, c.Spec(), c.Levels(), isa))
		}
		cells := flatCells(c, 0)
		for write := 1; write <= min(c.Writes(), 14); write++ {
			data, old := noiseBlock(write), cells
			if write == 2 { // some segments need more seeds, and perhaps more than there are
				old = saturate(c, cells, c.Ceiling(write), 0.03, random)
			}
			want := flatCells(c, 0)
			verdict := codecs[0].Encode(want, old, data, write)
			for isa, other := range codecs[1:] {
				got := flatCells(c, 0)
				if err := other.Encode(got, old, data, write); !errors.Is(err, verdict) || !bytes.Equal(got, want) {
					t.Fatalf("write %d, instruction set %d: other cells, or %v for %v", write, isa+1, err, verdict)
				}
			}
			cells = mustEncode(t, c, cells, data, write)
		}
	})
}
