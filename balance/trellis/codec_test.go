package trellis

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/internal/simd"
	"github.com/womfs/womfs/wom"
)

func mustCodec(t testing.TB, spec string, levels int, isa simd.ISA) *Codec {
	t.Helper()
	c, err := newCodec(spec, levels, isa)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func mustEncode(t testing.TB, c *Codec, cells, data []byte, write int) []byte {
	t.Helper()
	next := bytes.Repeat([]byte{0xA5}, c.Bytes())
	if err := c.Encode(next, cells, data, write); err != nil {
		t.Fatalf("write %d: %v", write, err)
	}
	return next
}

func mustDecode(t testing.TB, c *Codec, cells []byte) []byte {
	t.Helper()
	data := bytes.Repeat([]byte{0xA5}, balance.BlockSize)
	if err := c.Decode(data, cells); err != nil {
		t.Fatal(err)
	}
	return data
}

// cellsOf undoes balance.Levels.
func cellsOf(c *Codec, levels []int) (cells []byte) {
	for i, level := range levels {
		if c.wide() || i%2 == 0 {
			cells = append(cells, byte(level))
		} else {
			cells[i/2] |= byte(level << 4)
		}
	}
	return cells
}

func flatCells(c *Codec, level int) []byte { return cellsOf(c, slices.Repeat([]int{level}, c.Cells())) }

func noiseBlock(seed int) []byte {
	block := make([]byte, balance.BlockSize)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8)}).Read(block)
	return block
}

// eachCode runs a test on every code at the given levels.
func eachCode(t *testing.T, levels []int, test func(*testing.T, *Codec)) {
	for _, q := range levels {
		for _, spec := range wom.TrellisSpecs(q) {
			t.Run(fmt.Sprint(spec, "/", q), func(t *testing.T) { test(t, mustCodec(t, spec, q, simd.Best())) })
		}
	}
}

func TestCellsOnlyRiseStayInTheirWindowAndDecode(t *testing.T) {
	levels := []int{4, 8, 11, 16, 17, 32}
	if testing.Short() {
		levels = []int{4, 8, 17}
	}
	eachCode(t, levels, func(t *testing.T, c *Codec) {
		for kind, block := range map[string]func(write int) []byte{
			"random":   noiseBlock,
			"repeated": func(int) []byte { return noiseBlock(0) },
			"zeros":    func(int) []byte { return make([]byte, balance.BlockSize) },
			"constant": func(write int) []byte { return bytes.Repeat([]byte{byte(-write)}, balance.BlockSize) },
		} {
			cells := flatCells(c, 0)
			for write := 1; write <= c.Writes(); write++ {
				data := block(write)
				next := mustEncode(t, c, cells, data, write)
				floor, ceiling := c.schedule.Window(write)
				before := balance.Levels(cells, c.Levels())
				for i, level := range balance.Levels(next, c.Levels()) {
					if level < max(floor, before[i]) || level > min(ceiling, c.Levels()-1) {
						t.Fatalf("%s data, write %d: cell %d went from %d to %d", kind, write, i, before[i], level)
					}
				}
				if !bytes.Equal(mustDecode(t, c, next), data) || !c.Check(next, write) {
					t.Fatalf("%s data, write %d: wrong data, or a failed check", kind, write)
				}
				cells = next
			}
		}
	})
}

// Cells at the top of the window leave one sequence of labels, and so one block that fits.
func TestAWordlineThatNoSeedFitsIsUsedUp(t *testing.T) {
	eachCode(t, []int{8, 17}, func(t *testing.T, c *Codec) {
		full, next := flatCells(c, c.Ceiling(2)), flatCells(c, 0)
		if err := c.Encode(next, full, noiseBlock(1), 2); !errors.Is(err, ErrUsedUp) {
			t.Errorf("got %v", err)
		}
		if !bytes.Equal(next, flatCells(c, 0)) {
			t.Error("the failed write changed its output")
		}
	})
}

func TestOneCellOutsideTheWindowIsFound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	eachCode(t, []int{16, 32}, func(t *testing.T, c *Codec) {
		write := c.Writes() / 2
		floor, ceiling := c.schedule.Window(write)
		for _, at := range [][]int{{0}, {c.Cells() - 1}, {random.IntN(c.Cells())}, {100, 101}} {
			for _, level := range []int{floor - 1, ceiling + 1, c.Levels() - 1} {
				levels := slices.Repeat([]int{floor}, c.Cells())
				for _, i := range at {
					levels[i] = level
				}
				cells := cellsOf(c, levels)
				err := c.Encode(make([]byte, c.Bytes()), cells, noiseBlock(1), write)
				if c.Check(cells, write) || errors.Is(err, balance.ErrState) != (level > ceiling) {
					t.Errorf("cells %v at level %d: check %t, and %v", at, level, c.Check(cells, write), err)
				}
			}
		}
	})
}

func TestBadArgumentsAreRefused(t *testing.T) {
	c := mustCodec(t, "trellis", 16, simd.Best())
	cells, data := flatCells(c, 0), noiseBlock(0)
	_, mend := c.Mend(cells, cells, 1)
	for i, err := range []error{
		c.Encode(cells, cells, data, 0), c.Encode(cells, cells, data, c.Writes()+1),
		c.Encode(cells[1:], cells, data, 1), c.Encode(cells, nil, data, 2), c.Encode(cells, cells, data[1:], 1),
		c.Decode(data[1:], cells), c.Decode(data, cells[1:]), mend,
	} {
		if err == nil {
			t.Errorf("call %d succeeded", i)
		}
	}
	if c.Check(cells, 0) || c.Check(cells, c.Writes()+1) {
		t.Error("a write that does not exist passed the check")
	}
}

//womfs:concurrent
func TestOneCodecServesManyGoroutines(t *testing.T) {
	c := mustCodec(t, "trellis", 16, simd.Best())
	var group sync.WaitGroup
	for g := range 4 {
		group.Go(func() {
			cells, next, got := flatCells(c, 0), flatCells(c, 0), noiseBlock(0)
			for write := 1; write <= 8; write++ {
				data := noiseBlock(100*g + write)
				if err := errors.Join(c.Encode(next, cells, data, write), c.Decode(got, next)); err != nil || !bytes.Equal(got, data) {
					t.Errorf("write %d: wrong data, or %v", write, err)
				}
				cells, next = next, cells
			}
		})
	}
	group.Wait()
}

func TestNothingIsAllocated(t *testing.T) {
	eachCode(t, []int{8, 17}, func(t *testing.T, c *Codec) {
		data, next := noiseBlock(1), flatCells(c, 0)
		cells := mustEncode(t, c, nil, data, 1)
		// The race detector makes a pool drop a quarter of its items, which rounds down to none.
		if n := testing.AllocsPerRun(24, func() { _ = c.Encode(next, cells, data, 2) }); n > 0 {
			t.Errorf("encoding allocates %v times", n)
		}
		if n := testing.AllocsPerRun(24, func() { _ = c.Decode(data, cells) }); n > 0 {
			t.Errorf("decoding allocates %v times", n)
		}
	})
}
