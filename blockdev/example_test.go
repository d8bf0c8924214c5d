package blockdev_test

import (
	"fmt"
	"log"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
)

// A wordline takes nine writes of a block, and the tenth moves to another.
func Example() {
	code, err := blockdev.NewCode("imbalance", "frontier", 16)
	if err != nil {
		log.Fatal(err)
	}
	geometry, capacity, err := blockdev.Plan(code, blockdev.Size{Usable: 1 << 20, SparePercent: 10})
	if err != nil {
		log.Fatal(err)
	}
	chip, err := nand.NewInMemory(geometry)
	if err != nil {
		log.Fatal(err)
	}
	device, err := blockdev.New(chip, blockdev.Config{Code: code, Capacity: capacity})
	if err != nil {
		log.Fatal(err)
	}
	for i := range 10 {
		if _, err := device.WriteAt(fmt.Appendf(nil, "version %d", i), 0); err != nil {
			log.Fatal(err)
		}
	}
	stats := device.Stats()
	fmt.Println("fresh:", stats.Programs.Fresh, "in place:", stats.Programs.InPlace, "imbalance:", stats.ICI.MaxWordlineImbalance)
	if err := device.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: fresh: 2 in place: 8 imbalance: 3
}
