package ftl

import (
	"fmt"

	"github.com/womfs/womfs/blockdev/internal/stats"
	"github.com/womfs/womfs/blockdev/nand"
)

// Code is what placement and its figures know of a WOM code.
type Code interface {
	Spec() string
	Update() string
	Levels() int
	Cells() int
	BitsPerCell() float64
	Writes() int
	Ceiling(write int) int
	TearSafe() bool
}

// Policy is blockdev.Policy, which documents and validates it.
type Policy struct {
	GC           GC
	NoReuse      bool
	WearGap      int
	BitlineLimit int
	Seed         uint64
	Atomic       bool
}

// Config describes a chip, and how to place blocks on it.
type Config struct {
	Code     Code
	Geometry nand.Geometry
	Capacity int64 // in bytes
	Policy
}

func (c Config) check() error {
	switch code, g := c.Code, c.Geometry; {
	case g.Levels != code.Levels() || g.WordlineCells != code.Cells():
		return fmt.Errorf("code %s needs wordlines of %d cells at %d levels, and the chip has %d at %d",
			code.Spec(), code.Cells(), code.Levels(), g.WordlineCells, g.Levels)
	case code.Writes() < 1 || code.Writes() > stats.MaxWrites:
		return fmt.Errorf("code %s has %d writes an erase; a device takes 1 to %d", code.Spec(), code.Writes(), stats.MaxWrites)
	case c.Capacity <= 0 || c.Capacity%stats.BlockSize != 0 || c.Capacity > MostCapacity(g):
		return fmt.Errorf("a capacity of %d bytes is impossible; this chip holds whole blocks up to %d", c.Capacity, MostCapacity(g))
	}
	return nil
}

// Memory is about the bytes that a table takes.
func (c Config) Memory() int64 {
	const perEntry, perWordline, perEraseBlock = 5, 12, 128
	return c.Capacity/stats.BlockSize*perEntry + int64(c.Geometry.Blocks)*int64(perEraseBlock+perWordline*c.Geometry.Wordlines())
}
