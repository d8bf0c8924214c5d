package plan_test

import (
	"fmt"
	"log"

	"github.com/womfs/womfs/blockdev/experiment/plan"
)

func Example() {
	p := plan.NewSweep(plan.Names{})
	for name, value := range map[string]string{
		"workload": "zipf:1.2", "raw-size": "16M", "erase-block": "64k", "fill": "25,75", "code": "raw,raw+trellis", "counting": "true",
	} {
		err := p.Set(name, value)
		if err != nil {
			log.Fatal(err)
		}
	}
	rows, err := p.Rows(nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range rows {
		result, err := row.Experiment.Run(row.Setup)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s, %.0f%% full: %.0f bits a cell an erase\n", row.Name, 100*result.Run.Fill, *result.BitsPerCellErase)
	}
	// Output:
	// raw, 25% full: 4 bits a cell an erase
	// raw+trellis:bits=1.5, 25% full: 16 bits a cell an erase
	// raw, 75% full: 3 bits a cell an erase
	// raw+trellis:bits=1.5, 75% full: 7 bits a cell an erase
}
