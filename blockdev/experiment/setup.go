package experiment

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
)

// Setup is a chip with its code and policy.
type Setup struct {
	Code     blockdev.Code
	Geometry nand.Geometry
	Capacity int64
	Policy   blockdev.Policy
}

// SameCells returns a row for each code, on the largest chip that any of them needs for a size.
func SameCells(size blockdev.Size, policy blockdev.Policy, codes ...blockdev.Code) (rows []*Row, err error) {
	shared := size
	shared.Usable = 0
	for _, code := range codes {
		geometry, _, err := blockdev.Plan(code, size)
		if err != nil {
			return nil, err
		}
		shared.Raw = max(shared.Raw, blockdev.RawBytes(geometry))
	}
	for _, code := range codes {
		row := &Row{Setup: Setup{Code: code, Policy: policy}}
		if row.Geometry, row.Capacity, err = blockdev.Plan(code, shared); err != nil {
			return nil, fmt.Errorf("give %s the same cells: %w", code.Spec(), err)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// Fits returns why a setup cannot run the experiment, or nil.
func (e *Experiment) Fits(s Setup) error {
	if data := e.Load.DataBytes(); data > s.Capacity {
		return fmt.Errorf("cannot hold the data: %s of usable capacity for %s", humanize.IBytes(uint64(s.Capacity)), humanize.IBytes(uint64(data)))
	}
	if need, free := e.memory(s), availableMemory(); need > free {
		return fmt.Errorf("cannot fit in memory: the chip needs %s and %s is available", humanize.IBytes(uint64(need)), humanize.IBytes(uint64(free)))
	}
	return s.Policy.Validate(s.Code)
}

// memory allows for the chip, and for a copy of data that is all written in parts of blocks.
func (e *Experiment) memory(s Setup) int64 { return s.Geometry.ImageBytes() + e.Load.DataBytes() }
