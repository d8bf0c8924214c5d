package trellis

import (
	"errors"
	"fmt"
	"sync"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/balance/trellis/internal/kernel"
	"github.com/womfs/womfs/internal/simd"
	"github.com/womfs/womfs/wom"
)

// ErrUsedUp is returned when no seed lets a write fit over the old cells. The
// wordline is sound, and the block must go to another. A first write always fits.
var ErrUsedUp = errors.New("the wordline is used up: no seed fits the block over its cells")

// Codec stores blocks in wordlines with one trellis code. It has the methods
// of blockdev.Code, and is safe for concurrent use.
type Codec struct {
	schedule   *wom.Trellis
	code       *kernel.Code
	windows    []*kernel.Window // by write from 0
	scrambler  *scrambler
	workspaces sync.Pool
}

// New returns the codec of trellis[:bits=1|1.5|2] for cells of the given levels.
func New(spec string, levels int) (*Codec, error) { return newCodec(spec, levels, simd.Best()) }

func newCodec(spec string, levels int, isa simd.ISA) (*Codec, error) {
	schedule, err := wom.NewTrellis(spec, levels)
	if err != nil {
		return nil, err
	}
	generators, stepCells := convolutionalCode(schedule.BitsPerCell())
	c := &Codec{schedule: schedule, code: kernel.NewCode(isa, generators, stepCells), scrambler: newScrambler()}
	c.workspaces.New = func() any { return new(kernel.Workspace) }
	for write := 1; write <= c.Writes(); write++ {
		floor, _ := schedule.Window(write)
		base := 0
		if c.wide() {
			base = floor
		}
		c.windows = append(c.windows, c.code.NewWindow(floor, base, schedule.Costs(write)))
	}
	return c, nil
}

// Spec names the code.
func (c *Codec) Spec() string { return c.schedule.Spec() }

// Update names the way in which a write chooses its cells.
func (c *Codec) Update() string { return "viterbi" }

// Levels is the number of levels a cell.
func (c *Codec) Levels() int { return c.schedule.Levels() }

// Writes is the most times that a wordline can be written between erases. Nearly all get that far.
func (c *Codec) Writes() int { return c.schedule.Writes() }

// Cells is the number of cells that a block takes.
func (c *Codec) Cells() int { return c.code.Cells() }

// BitsPerCell is the rate of the code. With its lead-ins and seeds a block takes up to 0.5% more cells.
func (c *Codec) BitsPerCell() float64 { return c.schedule.BitsPerCell() }

// Bytes is the length of a wordline's cells.
func (c *Codec) Bytes() int {
	if c.wide() {
		return c.Cells()
	}
	return c.Cells() / 2
}

// Ceiling is the highest level that a write can leave. Writes count from 1.
func (c *Codec) Ceiling(write int) int {
	if write == 0 {
		return 0
	}
	_, ceiling := c.schedule.Window(write)
	return ceiling
}

// Encode fills next with the cells that hold data after the given write,
// counted from 1, of a wordline that the write before left as cells. The first
// write takes the wordline to be erased. It returns [ErrUsedUp] if the data
// does not fit, and [balance.ErrState] if a cell is above the write's window.
func (c *Codec) Encode(next, cells, data []byte, write int) error {
	if write < 1 || write > c.Writes() {
		return fmt.Errorf("code %s has writes 1 to %d, not %d", c.Spec(), c.Writes(), write)
	}
	if err := c.checkLengths(next, data); err != nil {
		return err
	}
	w := c.workspaces.Get().(*kernel.Workspace)
	defer c.workspaces.Put(w)
	if err := c.load(w, cells, data, write); err != nil {
		return err
	}
	if !c.search(w, data, write) {
		return ErrUsedUp
	}
	window := c.windows[write-1]
	if c.wide() {
		floor, _ := c.schedule.Window(write)
		c.code.Store(w, window, c.code.Packed(w))
		widen(next, c.code.Packed(w), floor)
	} else {
		c.code.Store(w, window, next)
	}
	return nil
}

func (c *Codec) load(w *kernel.Workspace, cells, data []byte, write int) error {
	if write == 1 {
		cells = nil
	} else if err := c.checkLengths(cells, data); err != nil {
		return err
	} else if c.wide() {
		if floor, _ := c.schedule.Window(write); !narrowFrom(c.code.Packed(w), cells, floor) {
			return balance.ErrState
		}
		cells = c.code.Packed(w)
	}
	if !c.code.Load(w, c.windows[write-1], cells) {
		return balance.ErrState
	}
	return nil
}

// search tries the seeds in turn, in each segment until one fits. The segments
// run side by side, so searching them all again costs no more than searching one.
func (c *Codec) search(w *kernel.Workspace, data []byte, write int) (found bool) {
	var tries [kernel.Segments]int
	for range seeds {
		for k, try := range tries {
			// Starting from the write's number makes repeated data look new.
			seed := (write + try) % seeds
			c.code.SetMessage(w, k, c.scrambler.leadIns[k][seed], seed, data[k*kernel.SegmentBytes:], &c.scrambler.keys[k][seed])
		}
		failed := c.code.Search(w, c.windows[write-1])
		if failed == 0 {
			return true
		}
		for k := range tries {
			tries[k] += int(failed >> k & 1)
		}
	}
	return false
}

// Decode fills data with the block that cells hold. Any cells hold some block,
// so only a checksum can tell that they are damaged.
func (c *Codec) Decode(data, cells []byte) error {
	if err := c.checkLengths(cells, data); err != nil {
		return err
	}
	w := c.workspaces.Get().(*kernel.Workspace)
	defer c.workspaces.Put(w)
	if c.wide() {
		narrow(c.code.Packed(w), cells)
		cells = c.code.Packed(w)
	}
	c.code.Decode(w, data, cells, &c.scrambler.keys)
	return nil
}

func (c *Codec) checkLengths(cells, data []byte) error {
	if len(cells) != c.Bytes() || len(data) != balance.BlockSize {
		return fmt.Errorf("got %d bytes of cells and %d of data, want %d and %d", len(cells), len(data), c.Bytes(), balance.BlockSize)
	}
	return nil
}
