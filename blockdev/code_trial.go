package blockdev

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/internal/packed"
)

// tryOut writes random blocks on some wordlines, for all the writes that a code claims, and returns one wordline's cells. A run
// that only counts never encodes, so nothing else would stop that run from publishing an impossible code's gain.
func tryOut(code Code) (cells []byte, err error) {
	const wordlines, mostUsedUp = 32, 1
	err = checkSizes(code)
	if err != nil {
		return nil, err
	}
	random := rand.NewChaCha8([32]byte{})
	usedUp := 0
	for range wordlines {
		written, err := tryWordline(code, random)
		switch {
		case err == nil:
			cells = written
		case errors.Is(err, ErrUsedUp) && usedUp < mostUsedUp:
			usedUp++
		default:
			return nil, err
		}
	}
	return cells, nil
}

func tryWordline(code Code, random *rand.ChaCha8) (cells []byte, err error) {
	cells = make([]byte, nand.Geometry{Levels: code.Levels(), WordlineCells: code.Cells()}.WordlineBytes())
	data := make([]byte, BlockSize)
	for write := 1; write <= code.Writes(); write++ {
		_, _ = random.Read(data) // never fails
		cells, err = tryWrite(code, cells, data, write)
		if err != nil {
			return nil, fmt.Errorf("write %d of its %d: %w", write, code.Writes(), err)
		}
	}
	return cells, nil
}

func checkSizes(code Code) error {
	const (
		blockBits = 8 * BlockSize
		mostCells = 32 * blockBits
		// A code may round its wordline up to whole codewords.
		mostRounding = 0.01
	)
	fewestCells := int(math.Ceil(blockBits / math.Log2(float64(code.Levels()))))
	bitsPerCell := blockBits / float64(code.Cells())
	switch {
	case code.Cells() < fewestCells || code.Cells() > mostCells || code.Cells()%2 != 0:
		return fmt.Errorf("its Cells is %d, and a block takes an even number from %d to %d", code.Cells(), fewestCells, mostCells)
	case !(math.Abs(code.BitsPerCell()/bitsPerCell-1) <= mostRounding):
		return fmt.Errorf("its BitsPerCell is %g, and a block in its %d cells makes %.4g", code.BitsPerCell(), code.Cells(), bitsPerCell)
	case code.Writes() < 1 || code.Writes() > ftl.MaxWrites:
		return fmt.Errorf("its Writes is %d, and a device takes 1 to %d", code.Writes(), ftl.MaxWrites)
	}
	return nil
}

// tryWrite returns the cells after a write.
func tryWrite(code Code, cells, data []byte, write int) ([]byte, error) {
	const leftOver = 0xA5 // a device reuses its buffers
	next := bytes.Repeat([]byte{leftOver}, len(cells))
	err := code.Encode(next, cells, data, write)
	if err != nil {
		return nil, fmt.Errorf("its Encode failed: %w", err)
	}
	before := packed.Of(cells, code.Levels())
	after := packed.Of(next, code.Levels())
	ceiling := min(code.Ceiling(write), code.Levels()-1)
	for i := range after.Len() {
		if after.Level(i) < before.Level(i) {
			return nil, fmt.Errorf("cell %d fell from level %d to %d, which takes an erase", i, before.Level(i), after.Level(i))
		}
		if after.Level(i) > ceiling {
			return nil, fmt.Errorf("cell %d is at level %d, and its Ceiling and Levels allow %d", i, after.Level(i), ceiling)
		}
	}
	decoded := bytes.Repeat([]byte{leftOver}, BlockSize)
	err = code.Decode(decoded, next)
	if err != nil {
		return nil, fmt.Errorf("its Decode failed: %w", err)
	}
	if !bytes.Equal(decoded, data) {
		return nil, errors.New("its Decode did not return what was encoded")
	}
	return next, nil
}
