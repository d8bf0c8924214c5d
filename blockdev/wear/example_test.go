package wear_test

import (
	"fmt"
	"log"

	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/wear"
)

// Cells that are never more than one level from their neighbours outlast the rated 1,000 cycles.
func Example() {
	model, err := wear.New(wear.Params{Endurance: wear.Rated, ECC: wear.DefaultECC}, nand.Geometry{Levels: 16, Blocks: 1})
	if err != nil {
		log.Fatal(err)
	}
	differences := []uint64{50, 50}
	fmt.Printf("%.1e when new; worn out at %.1e, after %.0f cycles\n", model.Rate(differences, 0), model.Limit(), model.Lifespan(differences))
	// Output: 2.7e-05 when new; worn out at 5.6e-03, after 1955 cycles
}
