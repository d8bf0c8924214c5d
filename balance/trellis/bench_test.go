package trellis

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/internal/simd"
	"github.com/womfs/womfs/wom"
)

// quickest returns the mean, over a wordline's writes, of the best time for each.
// Other work on the machine would otherwise decide the ratios.
func quickest(b *testing.B, writes int, run func(write int) error) (mean time.Duration) {
	best := slices.Repeat([]time.Duration{time.Hour}, writes)
	for b.Loop() {
		for i := range best {
			start := time.Now()
			if err := run(i + 1); err != nil {
				b.Fatal(err)
			}
			best[i] = min(best[i], time.Since(start))
		}
	}
	for _, each := range best {
		mean += each
	}
	return mean / time.Duration(writes)
}

// BenchmarkKernels times a write and a read in cache, over all the writes of a
// wordline, and reports their speed against pure Go in the same run.
func BenchmarkKernels(b *testing.B) {
	for _, spec := range wom.TrellisSpecs(16) {
		best := mustCodec(b, spec, 16, simd.Best())
		history, blocks := [][]byte{flatCells(best, 0)}, [][]byte{nil}
		for write := 1; write <= best.Writes(); write++ {
			blocks = append(blocks, noiseBlock(write))
			history = append(history, mustEncode(b, best, history[write-1], blocks[write], write))
		}
		next, data := flatCells(best, 0), noiseBlock(0)
		for _, step := range []struct {
			name string
			run  func(c *Codec, write int) error
		}{
			{"encode", func(c *Codec, write int) error { return c.Encode(next, history[write-1], blocks[write], write) }},
			{"decode", func(c *Codec, write int) error { return c.Decode(data, history[write]) }},
		} {
			var pureGo time.Duration
			for isa, name := range []string{"purego", "avx2", "avx512"}[:simd.Best()+1] {
				b.Run(spec+"/"+step.name+"/"+name, func(b *testing.B) {
					c := mustCodec(b, spec, 16, simd.ISA(isa))
					each := quickest(b, c.Writes(), func(write int) error { return step.run(c, write) })
					if simd.ISA(isa) == simd.PureGo {
						pureGo = each
					}
					b.ReportMetric(float64(each), "ns/op")
					b.ReportMetric(float64(pureGo)/float64(each), "x-purego")
				})
			}
		}
	}
}

// BenchmarkWritesPerErase writes random blocks to wordlines until each is used
// up, and reports the mean number that fit. For the default code that must reach 13.95.
func BenchmarkWritesPerErase(b *testing.B) {
	const wordlines = 10_000
	for _, spec := range wom.TrellisSpecs(16) {
		b.Run(spec, func(b *testing.B) {
			c, noise := mustCodec(b, spec, 16, simd.Best()), rand.NewChaCha8([32]byte{})
			cells, next, data := flatCells(c, 0), flatCells(c, 0), make([]byte, balance.BlockSize)
			writes, usedUp := 0, 0
			for range wordlines * b.N {
				for write := 1; write <= c.Writes(); write++ {
					_, _ = noise.Read(data)
					if err := c.Encode(next, cells, data, write); errors.Is(err, ErrUsedUp) {
						usedUp++
						break
					} else if err != nil {
						b.Fatal(err)
					}
					cells, next = next, cells
					writes++
				}
			}
			b.ReportMetric(float64(writes)/float64(wordlines*b.N), "writes/wordline")
			b.Logf("%d writes to %d wordlines, of which %d were used up early", writes, wordlines*b.N, usedUp)
		})
	}
}
