package balance

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/womfs/womfs/balance/internal/kernel"
	"github.com/womfs/womfs/internal/simd"
	"github.com/womfs/womfs/wom"
)

// BlockSize is the number of data bytes in a wordline.
const BlockSize = 4096

// ErrState is returned for cells that the code cannot have written.
var ErrState = errors.New("the cells are in a state that the code does not use")

// Codec stores blocks in wordlines with one code. It is safe for concurrent use.
type Codec struct {
	code        *wom.Code
	layout      layout
	packing     packing
	generations []generation
	values      []uint16 // by state
	regions     []uint32 // by state: bit w is set if write w can leave it
	erased      []byte

	isa     simd.ISA
	uncoded bool            // the cells are the data
	modular *kernel.Modular // for womv and raw
	fields  *kernel.Fields  // for the generations' windows
	digits  *kernel.Digits  // for batches
}

// New returns the codec of a code. Where the code's writes take different
// numbers of values, every write stores the least of them.
func New(code *wom.Code) (*Codec, error) { return newCodec(code, simd.Best()) }

func newCodec(code *wom.Code, isa simd.ISA) (*Codec, error) {
	alphabet := code.Values(1)
	for write := 2; write <= code.Writes(); write++ {
		alphabet = min(alphabet, code.Values(write))
	}
	if alphabet < 2 {
		return nil, fmt.Errorf("code %s at %d levels has a write of one value, which stores nothing; use more levels", code.Spec(), code.Levels())
	}
	c := &Codec{code: code, layout: layoutFor(code.Levels()), packing: newPacking(alphabet), isa: isa}
	c.erased = make([]byte, c.Bytes())
	if err := c.tabulate(); err != nil {
		return nil, err
	}
	c.prepareKernels()
	return c, nil
}

// Spec names the code.
func (c *Codec) Spec() string { return c.code.Spec() }

// Levels is the number of levels a cell.
func (c *Codec) Levels() int { return c.code.Levels() }

// Writes is the number of times a wordline can be written between erases.
func (c *Codec) Writes() int { return c.code.Writes() }

// Cells is the number of cells that a block takes.
func (c *Codec) Cells() int { return 2 * c.packing.pairs }

// BitsPerCell is the number of data bits that one write stores in a cell.
func (c *Codec) BitsPerCell() float64 {
	return float64(c.packing.groupBits) / float64(2*c.packing.groupPairs)
}

// Bytes is the length of a wordline's cells.
func (c *Codec) Bytes() int { return c.packing.pairs * c.layout.pairBytes() }

// Ceiling is the highest level that a write can leave. Writes count from 1.
func (c *Codec) Ceiling(write int) int { return c.generations[write].ceiling }

// Encode fills next with the cells that hold data after the given write,
// counted from 1, of a wordline that the write before left as cells. The first
// write takes the wordline to be erased. The two buffers must not overlap.
func (c *Codec) Encode(next, cells, data []byte, write int) error {
	if write < 1 || write > c.Writes() {
		return fmt.Errorf("code %s has writes 1 to %d, not %d", c.Spec(), c.Writes(), write)
	}
	if write == 1 {
		cells = c.erased
	}
	if err := errors.Join(c.checkLengths(next, data), c.checkLengths(cells, data)); err != nil {
		return err
	}
	done := 0
	switch before := &c.generations[write-1]; {
	case before.window != nil:
		done = kernel.Update(c.isa, c.fields, before.window, next, cells, data)
	case c.uncoded:
		done = copy(next, data)
	case c.modular != nil:
		done = kernel.Raise(c.isa, c.modular, next, cells, data, before.ceiling) / c.layout.pairBytes()
	case c.digits != nil:
		done = c.encodeBatches(next, cells, data, write)
	}
	return c.encodeFrom(done, next, cells, data, c.generations[write].next)
}

// Decode fills data with the block that cells hold. It needs no generation.
func (c *Codec) Decode(data, cells []byte) error {
	if err := c.checkLengths(cells, data); err != nil {
		return err
	}
	done := 0
	switch {
	case c.uncoded:
		done = copy(data, cells)
	case c.modular != nil:
		done = kernel.Residues(c.isa, c.modular, data, cells, c.Ceiling(c.Writes())) / c.layout.pairBytes()
	case c.fields != nil:
		for writes := c.likelyWrites(cells); writes != 0 && done == 0; writes &= writes - 1 {
			if window := c.generations[bits.TrailingZeros32(writes)].window; window != nil {
				done = kernel.Decode(c.isa, c.fields, window, data, cells)
			}
		}
	}
	if done == 0 && c.digits != nil {
		done = c.decodeBatches(data, cells)
	}
	return c.decodeFrom(done, data, cells)
}

func (c *Codec) checkLengths(cells, data []byte) error {
	if len(cells) != c.Bytes() || len(data) != BlockSize {
		return fmt.Errorf("got %d bytes of cells and %d of data, want %d and %d", len(cells), len(data), c.Bytes(), BlockSize)
	}
	return nil
}
