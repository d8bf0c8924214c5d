package trellis_test

import (
	"fmt"
	"log"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/balance/trellis"
)

func Example() {
	codec, err := trellis.New("trellis", 16)
	if err != nil {
		log.Fatal(err)
	}
	cells, next := make([]byte, codec.Bytes()), make([]byte, codec.Bytes())
	block := make([]byte, balance.BlockSize)
	for write := 1; write <= codec.Writes(); write++ {
		copy(block, fmt.Sprintf("write %2d", write))
		if err := codec.Encode(next, cells, block, write); err != nil {
			log.Fatal(err) // after trellis.ErrUsedUp a device would take another wordline
		}
		cells, next = next, cells
	}
	clear(block)
	if err := codec.Decode(block, cells); err != nil {
		log.Fatal(err)
	}
	figures := balance.Measure(cells, codec.Levels())
	fmt.Printf("%s: %q at levels %d to %d\n", codec.Spec(), block[:8], figures.Low, figures.High)
	// Output: trellis:bits=1.5: "write 14" at levels 12 to 15
}
