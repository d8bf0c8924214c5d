package balance_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/wom"
)

// Two writes go to one wordline. Its levels rise, and stay close to each other.
func Example() {
	code, err := wom.New("imbalance", 16)
	if err != nil {
		log.Fatal(err)
	}
	codec, err := balance.New(code)
	if err != nil {
		log.Fatal(err)
	}
	cells, block := make([]byte, codec.Bytes()), make([]byte, balance.BlockSize)
	for i, text := range []string{"old ", "new "} {
		next := make([]byte, codec.Bytes())
		if err := codec.Encode(next, cells, bytes.Repeat([]byte(text), 1024), i+1); err != nil {
			log.Fatal(err)
		}
		cells = next
		if err := codec.Decode(block, cells); err != nil {
			log.Fatal(err)
		}
		figures := balance.Measure(cells, codec.Levels())
		fmt.Printf("%s: levels %d to %d\n", block[:3], figures.Low, figures.High)
	}
	// Output:
	// old: levels 0 to 2
	// new: levels 1 to 4
}
