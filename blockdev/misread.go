package blockdev

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/wear"
)

// ErrUncorrectable is returned where the wear model draws more errors than can be
// corrected. The cells are unharmed, and another read may succeed.
var ErrUncorrectable = errors.New("the wear model drew more wrong cells than can be corrected")

// scratch is what one thread needs to work on wordlines.
type scratch struct {
	cells  []byte
	errors *wear.Reader // nil unless errors are drawn
	data   []byte
	run    run
}

// newCells returns room for a wordline of either mode.
func newCells(g nand.Geometry) []byte {
	return make([]byte, max(g.WordlineBytes(), g.Hot().WordlineBytes()))
}

func (d *Device) newScratch() scratch {
	s := scratch{cells: newCells(d.geometry)}
	if d.drawsErrors {
		s.errors, s.data = d.config.Wear.NewReader(), make([]byte, BlockSize)
	}
	return s
}

// nearestDecoder is a Code that can decode cells in states that the code never writes.
type nearestDecoder interface {
	DecodeNearest(data, cells []byte) error
}

// noteRises gives each read of a batch its wordline's rise, which writes of other blocks change under the mutex.
func (d *Device) noteRises(b *batch) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for i := range b.count {
		if op := &b.ops[i]; op.Wordline >= 0 {
			op.bitlineRise = d.table.Rise(op.Wordline)
		}
	}
}

// misread draws the errors of a read that has succeeded. With no error correction, the errors reach the data.
func (d *Device) misread(op *operation, s *scratch) {
	w, code := int(op.Wordline), d.codeAt(op.Wordline)
	block, cells := w/d.chip.Geometry().Wordlines(), d.chip.Cells(w)
	op.errors = errorCounts{CellsRead: uint64(code.Cells())}
	var misread []byte
	if d.config.Wear.Params().ECC == 0 {
		misread = s.cells
	}
	wrong, uncorrectable := s.errors.DrawAfterRise(op.draw, block, cells, op.High-op.Low, op.bitlineRise, misread)
	op.errors.WrongCells = uint64(wrong)
	if misread != nil && wrong > 0 {
		decode := code.Decode
		if nearest, ok := code.(nearestDecoder); ok {
			decode = nearest.DecodeNearest
		}
		uncorrectable = decode(s.data, misread) != nil
		if !uncorrectable {
			for at := 0; at < BlockSize; at += 8 {
				wrong := binary.LittleEndian.Uint64(s.data[at:]) ^ binary.LittleEndian.Uint64(op.data[at:])
				op.errors.WrongBits += uint64(bits.OnesCount64(wrong))
			}
			copy(op.data, s.data)
		}
	}
	if uncorrectable {
		op.errors.Uncorrectable = 1
	}
}
