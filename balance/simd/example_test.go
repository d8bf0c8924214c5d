package simd_test

import (
	"fmt"

	"github.com/womfs/womfs/balance/simd"
)

// A test of a kernel runs it in every instruction set that the processor has.
func ExampleBest() {
	for isa := simd.PureGo; isa <= simd.Best(); isa++ {
		if isa == simd.PureGo {
			fmt.Println("pure Go runs everywhere")
		}
	}
	// Output: pure Go runs everywhere
}
