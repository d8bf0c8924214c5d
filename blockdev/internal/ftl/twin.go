package ftl

import (
	"fmt"

	"github.com/womfs/womfs/blockdev/placement"
)

// newTwins returns a table for each of a scheme's Twins. Such a table has no cells, so it has no checkpoints, wear or bitline limit.
func newTwins(config Config, schemes []placement.Scheme) (twins []*Table, err error) {
	config.Volatile = true
	config.Bitlines = false
	config.BitlineLimit = 0
	for i, scheme := range schemes {
		config.Scheme = func(placement.Shape) placement.Scheme { return scheme }
		twin, err := New(config, noCells{})
		if err != nil {
			return nil, fmt.Errorf("twin %d: %w", i, err)
		}
		twins = append(twins, twin)
	}
	return twins, nil
}

// startAsTwin gives an empty table the data that a chip has, in the order of the chip's wordlines.
func (t *Table) startAsTwin(of *Map) error {
	err := t.Start()
	if err != nil {
		return err
	}
	for w := range of.wordlines {
		if of.wordlines[w].live() {
			t.writeAsTwin(of.wordlines[w].owner)
		}
	}
	return nil
}

func (t *Table) writeAsTwin(block uint32) {
	p := Program{Block: block}
	for !t.Choose(&p) {
		if t.MakeRoom() != nil { // with no checkpoints and no wear, the capacity always leaves room
			return
		}
	}
	t.Settle(&p)
}

// noCells is a Chip that does nothing.
type noCells struct{}

func (noCells) Erased(Place) bool        { return true }
func (noCells) Erase(int)                {}
func (noCells) SetCoding(int, Coding)    {}
func (noCells) Worn(int, Coding) bool    { return false }
func (noCells) Fetch(uint32, Place) bool { return true }
func (noCells) Relocate(*Program) error  { return nil }
