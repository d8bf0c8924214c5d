package placement_test

import (
	"fmt"
	"log"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/placement"
)

// A log goes round the first blocks, between writes of the other blocks. If the log has a stream of its own, the log's erase blocks go stale whole.
func Example() {
	const logBlocks = 64
	streamOf := func(block int) int { return min(block/logBlocks, 1) }
	apart := &placement.Factory{Name: "log-apart", New: func(placement.Shape) placement.Scheme {
		return placement.Scheme{
			Streams:  make([]placement.Stream, 2),
			Place:    func(_ placement.Chip, w placement.Write) int { return streamOf(w.Block) },
			Relocate: func(_ placement.Chip, m placement.Move) int { return streamOf(m.Block) },
		}
	}}
	code, err := blockdev.NewCode("raw", "frontier", 16)
	if err != nil {
		log.Fatal(err)
	}
	geometry, capacity, err := blockdev.Plan(code, blockdev.Size{Raw: 64 << 20, SparePercent: 10, EraseBlock: 64 << 10})
	if err != nil {
		log.Fatal(err)
	}
	for _, scheme := range []*placement.Factory{nil, apart} {
		device, err := blockdev.NewCounting(geometry, blockdev.Config{Code: code, Capacity: capacity, Policy: blockdev.Policy{Scheme: scheme}})
		if err != nil {
			log.Fatal(err)
		}
		for block := int64(logBlocks); block < capacity/blockdev.BlockSize; block++ {
			for _, written := range []int64{block, block % logBlocks} {
				if err := device.Write(nil, written*blockdev.BlockSize, blockdev.BlockSize); err != nil {
					log.Fatal(err)
				}
			}
		}
		stats := device.Stats()
		fmt.Println(stats.Policy.Scheme, "relocates", stats.Programs.Relocated)
	}
	// Output:
	// default relocates 13040
	// log-apart relocates 0
}
