package ici_test

import (
	"fmt"

	"github.com/womfs/womfs/balance/ici"
)

// The paper's example: 8 levels, kept within 3.
func Example() {
	model := ici.DefaultModel()
	for _, difference := range []int{0, 3, 7} {
		fmt.Printf("BER(%d) = %.2e\n", difference, model.BER(8, difference))
	}
	fmt.Printf("improvement %.1f, in closed form %.1f\n", model.Improvement(8, 3), model.ClosedFormImprovement(8, 3))
	// Output:
	// BER(0) = 2.00e-05
	// BER(3) = 2.74e-04
	// BER(7) = 5.01e-03
	// improvement 18.3, in closed form 18.8
}
