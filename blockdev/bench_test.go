package blockdev

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/testkit"
)

// BenchmarkWrite times whole 4 KiB writes at random on a chip of 1 GiB, far
// larger than the caches, with garbage collection running. It reports their
// time against that of copying a wordline's cells to the same memory.
func BenchmarkWrite(b *testing.B) {
	code := mustCode(b, "imbalance", 16)
	g, capacity, err := Plan(code, Size{Raw: 1 << 30, SparePercent: 10})
	testkit.Must(b, err)
	chip, err := nand.NewInMemory(g)
	testkit.Must(b, err)
	d, err := New(chip, Config{Code: code, Capacity: capacity})
	testkit.Must(b, err)
	random, noise := rand.New(rand.NewPCG(1, 1)), make([]byte, 8*BlockSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	wordlines := g.Blocks * g.Wordlines()
	write := func() {
		if _, err := d.WriteAt(noise[random.IntN(7*BlockSize):][:BlockSize], random.Int64N(int64(wordlines*3/4))*BlockSize); err != nil {
			b.Fatal(err)
		}
	}
	for range 30 * wordlines {
		write()
	}
	for b.Loop() {
		write()
	}
	start := time.Now()
	for range b.N {
		copy(chip.Cells(random.IntN(wordlines)), noise)
	}
	copying := time.Since(start)
	b.ReportMetric(float64(copying)/float64(b.N), "ns/copy")
	b.ReportMetric(float64(b.Elapsed())/float64(copying), "x-copy")
	testkit.Must(b, d.Close())
}
