package blockdev_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
)

// steadyDevice returns a chip of 1 GiB, far larger than the caches, that is
// three quarters full and collecting garbage, and the number of blocks in use.
func steadyDevice(b *testing.B, code blockdev.Code, noise []byte) (d *blockdev.Device, blocks int64) {
	b.Helper()
	g, capacity, err := blockdev.Plan(code, blockdev.Size{Raw: 1 << 30, SparePercent: 10})
	if err != nil {
		b.Fatal(err)
	}
	chip, err := nand.NewInMemory(g)
	if err != nil {
		b.Fatal(err)
	}
	d, err = blockdev.New(chip, blockdev.Config{Code: code, Capacity: capacity})
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = d.Close() })
	blocks = int64(g.Blocks*g.Wordlines()) * 3 / 4
	timeEach(b, d.WriteAt, noise, blocks, code.Writes()*int(blocks)*3/2)
	return d, blocks
}

func processorTime(b *testing.B) time.Duration {
	var now unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now); err != nil {
		b.Fatal(err)
	}
	return time.Duration(now.Nano())
}

// timeEach returns the mean processor time of n transfers of a random block.
func timeEach(b *testing.B, transfer func([]byte, int64) (int, error), buffer []byte, blocks int64, n int) time.Duration {
	start := processorTime(b)
	for range n {
		if _, err := transfer(buffer[rand.IntN(len(buffer)-blockdev.BlockSize):][:blockdev.BlockSize], rand.Int64N(blocks)*blockdev.BlockSize); err != nil {
			b.Fatal(err)
		}
	}
	return (processorTime(b) - start) / time.Duration(n)
}

// BenchmarkTrellis times whole 4 KiB writes and reads at random, with the
// trellis code against the default one. The two take turns, and only processor
// time counts, so that other work on the machine does not decide the ratio.
func BenchmarkTrellis(b *testing.B) {
	const turn = 1000
	noise, sink := make([]byte, 8*blockdev.BlockSize), make([]byte, 8*blockdev.BlockSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	pairs, err := blockdev.NewCode("imbalance", "frontier", 16)
	if err != nil {
		b.Fatal(err)
	}
	long, err := blockdev.NewCode("trellis", "frontier", 16)
	if err != nil {
		b.Fatal(err)
	}
	var devices [2]*blockdev.Device
	var blocks [2]int64
	for i, code := range []blockdev.Code{pairs, long} {
		devices[i], blocks[i] = steadyDevice(b, code, noise)
	}
	var writes, reads [2]time.Duration
	for b.Loop() {
		for i, d := range devices {
			writes[i] += timeEach(b, d.WriteAt, noise, blocks[i], turn)
			reads[i] += timeEach(b, d.ReadAt, sink, blocks[i], turn)
		}
	}
	b.ReportMetric(float64(writes[1])/float64(b.N), "ns/write")
	b.ReportMetric(float64(writes[1])/float64(writes[0]), "x-default-write")
	b.ReportMetric(float64(reads[1])/float64(b.N), "ns/read")
	b.ReportMetric(float64(reads[1])/float64(reads[0]), "x-default-read")
}
