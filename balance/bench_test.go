package balance

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/womfs/womfs/balance/simd"
)

// BenchmarkKernels times each step in cache, and reports its speed against pure Go in the same run.
func BenchmarkKernels(b *testing.B) {
	code := mustCode(b, "imbalance", 16)
	data := make([]byte, BlockSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	first := mustCodec(b, code, simd.PureGo)
	cells, next := mustEncode(b, first, mustEncode(b, first, nil, data, 1), data, 2), make([]byte, first.Bytes())
	for _, step := range []struct {
		name string
		run  func(*Codec) error
	}{
		{"update", func(c *Codec) error { return c.Encode(next, cells, data, 3) }},
		{"decode", func(c *Codec) error { return c.Decode(data, cells) }},
		{"measure", func(c *Codec) error { measure(c.isa, cells, 16); return nil }},
	} {
		var pureGo time.Duration
		for isa, name := range []string{"purego", "avx2", "avx512"}[:simd.Best()+1] {
			b.Run(step.name+"/"+name, func(b *testing.B) {
				c := mustCodec(b, code, simd.ISA(isa))
				for b.Loop() {
					if err := step.run(c); err != nil {
						b.Fatal(err)
					}
				}
				each := b.Elapsed() / time.Duration(b.N)
				if c.isa == simd.PureGo {
					pureGo = each
				}
				b.ReportMetric(float64(pureGo)/float64(each), "x-purego")
			})
		}
	}
}
