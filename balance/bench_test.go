package balance

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/womfs/womfs/internal/simd"
	"github.com/womfs/womfs/wom"
)

// BenchmarkKernels times each step in cache, and reports its speed against pure Go in the same run.
func BenchmarkKernels(b *testing.B) {
	for _, c := range []struct {
		spec   string
		levels int
	}{{"imbalance", 16}, {"imbalance", 32}, {"imbalance:a=4", 16}, {"womv", 16}, {"womv", 32}, {"lattice", 16}} {
		b.Run(fmt.Sprint(c.spec, "/", c.levels), func(b *testing.B) { benchmarkSteps(b, mustCode(b, c.spec, c.levels)) })
	}
}

// benchmarkSteps times the middle write of a code.
func benchmarkSteps(b *testing.B, code *wom.Code) {
	data, source := make([]byte, BlockSize), rand.NewChaCha8([32]byte{})
	twin, write := mustCodec(b, code, simd.PureGo), code.Writes()/2+1
	cells, next := twin.erased, twin.erased
	for earlier := range write {
		_, _ = source.Read(data)
		cells, next = next, mustEncode(b, twin, next, data, earlier+1)
	}
	for _, step := range []struct {
		name string
		run  func(*Codec) error
	}{
		{"update", func(c *Codec) error { return c.Encode(next, cells, data, write) }},
		{"decode", func(c *Codec) error { return c.Decode(data, next) }},
		{"measure", func(c *Codec) error { measure(c.isa, next, c.Levels()); return nil }},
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
