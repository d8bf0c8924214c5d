package wom_test

import (
	"fmt"
	"log"

	"github.com/womfs/womfs/wom"
)

// Two neighbouring pairs hold 1 and 5, and are rewritten to hold 1 and 2. The
// naive update leaves the first behind, so that levels 0 and 4 become neighbours.
func Example() {
	frontier, err := wom.New("imbalance", 8)
	if err != nil {
		log.Fatal(err)
	}
	naive, err := frontier.Naive()
	if err != nil {
		log.Fatal(err)
	}
	for _, code := range []*wom.Code{frontier, naive} {
		var wordline [2]wom.State
		for i, values := range [][2]int{{1, 5}, {1, 2}} {
			for pair, value := range values {
				wordline[pair], _ = code.Update(wordline[pair], i+1, value)
			}
			fmt.Println(values, "as", wordline)
		}
	}
	// Output:
	// [1 5] as [{1 0} {2 1}]
	// [1 2] as [{3 2} {4 2}]
	// [1 5] as [{1 0} {2 1}]
	// [1 2] as [{1 0} {4 2}]
}

func ExampleCode_Verify() {
	code, err := wom.New("lattice:d=3", 8)
	if err != nil {
		log.Fatal(err)
	}
	proof, err := code.Verify()
	fmt.Println(proof.PairImbalance, proof.WordlineImbalance, err)
	// Output: 3 5 <nil>
}

func ExampleWriteBound() {
	fmt.Println(wom.WriteBound(32, 8, 3))
	fmt.Println(wom.WriteBound(32, 8, 31))
	// Output:
	// 18 <nil>
	// 20 <nil>
}
