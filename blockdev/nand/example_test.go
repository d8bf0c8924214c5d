package nand_test

import (
	"fmt"
	"log"

	"github.com/womfs/womfs/blockdev/nand"
)

// A cell comes down only when its whole block is erased.
func Example() {
	chip, err := nand.NewInMemory(nand.Geometry{Levels: 16, Blocks: 1, BlockCells: 8, WordlineCells: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(chip.Program(0, []byte{0x52}, nand.Spare{Generation: 1}))
	fmt.Println(chip.Program(0, []byte{0x43}, nand.Spare{Generation: 2}))
	chip.Erase(0)
	fmt.Println(chip.Program(0, []byte{0x43}, nand.Spare{Generation: 1}))
	fmt.Println(chip.Close())
	// Output:
	// <nil>
	// program wordline 0: a cell can only rise, and no further than its top level
	// <nil>
	// <nil>
}
