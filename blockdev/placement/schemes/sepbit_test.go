package schemes

import (
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
)

// clockedChip has erase blocks that were each opened at time 0, by the stream of their own number.
type clockedChip struct {
	placement.Chip
	now uint64
}

func (c *clockedChip) Clock() uint64 { return c.now }

func (c *clockedChip) EraseBlock(eraseBlock int) placement.EraseBlock {
	return placement.EraseBlock{Stream: eraseBlock}
}

func TestSepBITSortsByTheMeanLifespanOfItsFirstClass(t *testing.T) {
	const lifespan, written, unwritten = 100, 0, 1
	chip, scheme := &clockedChip{now: lifespan}, SepBIT(placement.Shape{Capacity: 2})
	scheme.Wrote(chip, written, placement.Base)
	for range lifespanSample {
		scheme.Collecting(chip, shortLived)
		scheme.Collecting(chip, old)
	}
	for _, c := range []struct {
		age               uint64
		write, relocation int
	}{{99, shortLived, young}, {100, longLived, young}, {399, longLived, young}, {400, longLived, middleAged}, {1599, longLived, middleAged}, {1600, longLived, old}} {
		chip.now = lifespan + c.age
		got := [...]int{
			scheme.Place(chip, placement.Write{Block: written}),
			scheme.Relocate(chip, placement.Move{Block: written, From: longLived}),
			scheme.Relocate(chip, placement.Move{Block: written, From: shortLived}),
			scheme.Place(chip, placement.Write{Block: unwritten}),
		}
		if got != [...]int{c.write, c.relocation, survivor, longLived} {
			t.Errorf("at an age of %d the classes are %v", c.age, got)
		}
	}
}
