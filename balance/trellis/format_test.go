package trellis

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/internal/simd"
)

// The samples come from a separate encoder, written in C: a segment a line, a hex digit a cell.
func TestTheSampleWordlinesDecode(t *testing.T) {
	want := make([]byte, balance.BlockSize)
	for i := range want {
		want[i] = byte(i % 251)
	}
	for _, bits := range []string{"1", "1.5", "2"} {
		text, err := os.ReadFile("testdata/bits-" + bits + ".txt")
		if err != nil {
			t.Fatal(err)
		}
		var levels []int
		for _, digit := range strings.Join(strings.Fields(string(text)), "") {
			level, err := strconv.ParseInt(string(digit), 16, 0)
			if err != nil {
				t.Fatal(err)
			}
			levels = append(levels, int(level))
		}
		for isa := simd.PureGo; isa <= simd.Best(); isa++ {
			for _, q := range []int{16, 32} {
				c := mustCodec(t, "trellis:bits="+bits, q, isa)
				if !bytes.Equal(mustDecode(t, c, cellsOf(c, levels)), want) {
					t.Errorf("%s at %d levels, instruction set %d: wrong data", c.Spec(), q, isa)
				}
			}
		}
	}
}

// A volume stores only its code's name. If a digest changes, volumes that exist
// would read as wrong data, or fail their checks. The encoder's choices are free to change.
func TestDecodingAndWindowsAreThoseOfFormat2(t *testing.T) {
	for spec, released := range map[string]string{
		"trellis:bits=1":   "c7fa16de92ce937e0b07298688764e26ad78906eb78e990ee01e065355ae3269",
		"trellis:bits=1.5": "f70f963097a2feb49089d5be004d12f69492fec5582649808a4317eab2af58bd",
		"trellis:bits=2":   "004114f10e727feb4a0af45531d048527692b95e6cf0312a0fc8dceecce577ec",
	} {
		for isa := simd.PureGo; isa <= simd.Best(); isa++ {
			digest, noise := sha256.New(), rand.NewChaCha8([32]byte{})
			for _, levels := range []int{4, 8, 16, 32} {
				c, err := newCodec(spec, levels, isa)
				if err != nil {
					fmt.Fprintln(digest, "none")
					continue
				}
				for write := range c.Writes() {
					fmt.Fprintln(digest, c.Ceiling(write+1))
				}
				cells := make([]byte, c.Bytes())
				for range 64 { // enough to meet nearly every seed of every segment
					_, _ = noise.Read(cells)
					digest.Write(mustDecode(t, c, cells))
				}
			}
			if got := fmt.Sprintf("%x", digest.Sum(nil)); got != released {
				t.Errorf("%s, instruction set %d: the digest is %s", spec, isa, got)
			}
		}
	}
}
