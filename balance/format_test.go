package balance

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/simd"
	"github.com/womfs/womfs/wom"
)

// A volume stores only its code's name, so every labelling and packing is part of
// the format. If this digest changes, volumes that exist would read as wrong data.
func TestTheCellsOfEveryCodeAreThoseOfFormat1(t *testing.T) {
	const released = "051b459bd78a84d225f60c8fa8900ae94b8bb763337b7e0e522cd9fa3ecb81dc"
	digest, source, data := sha256.New(), rand.NewChaCha8([32]byte{}), make([]byte, BlockSize)
	for _, levels := range []int{3, 8, 11, 16, 32} {
		specs, err := wom.Specs(levels)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range specs {
			if family, _, _ := strings.Cut(spec, ":"); !slices.Contains([]string{"imbalance", "stack", "lattice", "womv", "raw"}, family) {
				continue
			}
			c := mustCodec(t, mustCode(t, spec, levels), simd.Best())
			var cells []byte
			for write := 1; write <= c.Writes(); write++ {
				_, _ = source.Read(data)
				cells = mustEncode(t, c, cells, data, write)
				digest.Write(cells)
			}
		}
	}
	if got := fmt.Sprintf("%x", digest.Sum(nil)); got != released {
		t.Errorf("the digest is %s", got)
	}
}
