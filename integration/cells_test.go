package integration

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// decodeByTable reads a block from the image with the published table of the default code, and none of the product.
func decodeByTable(t *testing.T, cells []byte) []byte {
	t.Helper()
	rows := strings.Fields(`012........ 3457....... 670125..... .53467..... ..6201..... ..753412...
		.....3057.. .....674125 ......53067 .......6241 .......7530`)
	data := make([]byte, blockSize+1)
	for n, pair := range cells {
		x, y := int(pair&0x0F), int(pair>>4)
		if min(x, y) >= 10 { // the table repeats every ten levels
			x, y = x-10, y-10
		}
		if x > 10 || y > 10 || rows[y][x] == '.' {
			t.Fatalf("pair %d is in the unused state %#x", n, pair)
		}
		for bit := range 3 {
			data[(3*n+bit)/8] |= (rows[y][x] - '0') >> bit & 1 << ((3*n + bit) % 8)
		}
	}
	return data[:blockSize]
}

func TestNineWritesStayInTheSameCellsAndTheTenthMoves(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "8M").mount()
	var offset int64
	before := make([]int, 2*10923)
	for write := 1; write <= 10; write++ {
		data := testkit.Noise(uint64(write), blockSize)
		testkit.Must(t, writeAt(v.path("block"), data, 0))
		mounted := v.inspect("/block", 0)
		v.umount()
		line := v.inspect("block", 0)
		cells := readFile(t, filepath.Join(v.dir, "nand.img"))[line.ImageOffset:][:len(before)/2]
		var levels []int
		for _, pair := range cells {
			levels = append(levels, int(pair&0x0F), int(pair>>4))
		}
		if !slices.Equal(levels, line.Levels) || !slices.Equal(levels, mounted.Levels) || !bytes.Equal(decodeByTable(t, cells), data) {
			t.Fatalf("write %d: the image, inspect and the data disagree", write)
		}
		if write == 1 {
			offset = line.ImageOffset
		}
		if (line.ImageOffset == offset) != (write < 10) || line.Generation != (write-1)%9+1 || slices.Max(levels)-slices.Min(levels) > 3 {
			t.Fatalf("write %d: generation %d at %d, levels %d to %d", write, line.Generation, line.ImageOffset, slices.Min(levels), slices.Max(levels))
		}
		for i := range levels {
			if write < 10 && levels[i] < before[i] {
				t.Fatalf("write %d lowers cell %d", write, i)
			}
		}
		before = levels
		v.mount()
	}
}

func TestEveryCodeOnAMount(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		flags     string
		imbalance int // 0 where the imbalance is past 3 and has no bound
	}{
		{"--cell mlc", 2}, {"--cell tlc", 3}, {"--cell plc", 3}, {"--levels 20 --code imbalance:a=5", 5}, {"--update naive", 0},
		{"--code stack", 2}, {"--code stack:a=4 --cell plc", 3}, {"--code lattice --cell tlc", 0}, {"--code lattice:d=5", 0},
		{"--code womv", 0}, {"--code womv:k=1 --levels 3", 2}, {"--code raw --levels 2", 1}, {"--code raw --cell plc", 0},
		{"--code trellis", 3}, {"--code trellis:bits=1 --cell mlc", 3}, {"--code trellis:bits=2 --cell plc", 7}, {"--channels 2 --dies 2 --erase-block 64k", 3},
	} {
		t.Run(c.flags, func(t *testing.T) {
			// On a disk, where programs go through write(2) and through the mapping by turns.
			v := newVolume(t, append(strings.Fields(c.flags), "--size", "256k")...).mount()
			data, stats := make([]byte, 256<<10), v.stats()
			for round := uint64(0); stats.Erases.Total < 2; round++ {
				copy(data[round%7*1000:], testkit.Noise(round, 200<<10))
				testkit.Must(t, writeAt(v.path("file"), data, 0))
				stats = v.stats()
			}
			v.remount()
			got, err := os.ReadFile(v.path("file"))
			if imbalance := stats.ICI.MaxWordlineImbalance; err != nil || !bytes.Equal(got, data) || imbalance != c.imbalance && (c.imbalance > 0 || imbalance <= 3) {
				t.Errorf("imbalance %d, same data %t: %v", imbalance, bytes.Equal(got, data), err)
			}
		})
	}
}

func TestTheBitlineLimitHoldsOnAFullVolume(t *testing.T) {
	for _, limit := range []int{0, 6, 2} {
		v := newVolumeInMemory(t, "--size", "4M").mount("--bitline-limit", fmt.Sprint(limit))
		v.fio("--size=4M --rw=write --bs=1M")
		v.fio("--size=4M --io_size=24M --rw=randwrite --random_distribution=zipf:1.1 --norandommap")
		s := v.stats()
		if got := max(s.ICI.MaxBitlineImbalance, s.ICI.MaxBitlineRise); v.freeBytes() > 0 || s.Erases.Total == 0 || limit > 0 && got > limit || limit == 0 && s.ICI.MaxBitlineImbalance <= 9 {
			t.Errorf("limit %d: %d levels along the bitlines after %d erases", limit, got, s.Erases.Total)
		}
	}
}
