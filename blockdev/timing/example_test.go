package timing_test

import (
	"fmt"
	"log"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
)

// A wordline of twice the uncoded cells takes twice as long, and a rewrite reads it first.
func Example() {
	params, err := timing.Preset("femu")
	if err != nil {
		log.Fatal(err)
	}
	model, err := timing.New(params, nand.Geometry{Levels: 16, WordlineCells: 2 * 8192})
	if err != nil {
		log.Fatal(err)
	}
	first := timing.Request{Write: true}
	model.Program(&first, timing.Program{})
	second := timing.Request{Write: true, Arrival: first.End}
	model.Program(&second, timing.Program{Rewrite: true})
	fmt.Println(first.End-first.Arrival, second.End-second.Arrival)
	// Output: 400µs 480µs
}
