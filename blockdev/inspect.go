package blockdev

import (
	"errors"
	"fmt"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/internal/ftl"
)

// Wordline shows where a block lies and what its cells hold.
type Wordline struct {
	EraseBlock int `json:"erase_block"`
	Wordline   int `json:"wordline"` // within the erase block
	// Mode is the spec of the code that the erase block is in, such as raw or pslc.
	Mode        string `json:"mode"`
	Generation  int    `json:"generation"`
	ImageOffset int64  `json:"image_offset"`
	Intact      bool   `json:"intact"` // the checksum is right
	Levels      []int  `json:"levels"`
}

// Inspect returns the wordline of a logical block.
func (d *Device) Inspect(block int64) (Wordline, error) {
	if err := d.checkRange(block*BlockSize, BlockSize); err != nil {
		return Wordline{}, err
	}
	defer d.ranges.unlock(d.ranges.lock(block, block+1, shared))
	w := d.table.Locate(uint32(block))
	if w == ftl.Unmapped {
		return Wordline{}, errors.New("it has never been written, so it has no cells")
	} else if w < 0 {
		return Wordline{}, ErrDamaged
	}
	perBlock := d.chip.Geometry().Wordlines()
	cells, spare, intact := d.chip.Read(int(w))
	if spare.Unreadable {
		return Wordline{}, fmt.Errorf("the host cannot read its cells, at byte %d of the image", d.chip.Offset(int(w)))
	}
	return Wordline{
		EraseBlock: int(w) / perBlock, Wordline: int(w) % perBlock, Mode: d.modeName(w), Generation: spare.Generation,
		ImageOffset: d.chip.Offset(int(w)), Intact: intact, Levels: balance.Levels(cells, d.codeAt(w).Levels()),
	}, nil
}

// modeName is the spec of the code that a wordline is in.
func (d *Device) modeName(w ftl.Place) string {
	code := d.codeAt(w)
	if code.Levels() < d.geometry.Levels {
		code = fewerLevels{code, d.geometry.Levels}
	}
	return code.Spec()
}
