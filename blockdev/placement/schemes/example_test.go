package schemes_test

import (
	"fmt"
	"log"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/placement/schemes"
)

// Under a skewed load, both schemes that sort blocks relocate less than Plain.
func Example() {
	code, err := blockdev.NewCode("raw", "frontier", 16)
	if err != nil {
		log.Fatal(err)
	}
	geometry, capacity, err := blockdev.Plan(code, blockdev.Size{Raw: 64 << 20, SparePercent: 10, EraseBlock: 64 << 10})
	if err != nil {
		log.Fatal(err)
	}
	load, err := experiment.Workload("zipf:1.0", capacity)
	if err != nil {
		log.Fatal(err)
	}
	e := experiment.Experiment{Load: load, Counting: true, Precondition: true}
	for _, scheme := range []placement.Factory{{Name: "plain", New: schemes.Plain}, {Name: "separated", New: schemes.Separated}, {Name: "sepbit", New: schemes.SepBIT}} {
		result, err := e.Run(experiment.Setup{Code: code, Geometry: geometry, Capacity: capacity, Policy: blockdev.Policy{Scheme: &scheme}})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: a write amplification of %.1f\n", scheme.Name, *result.WriteAmplification)
	}
	// Output:
	// plain: a write amplification of 3.3
	// separated: a write amplification of 2.6
	// sepbit: a write amplification of 3.0
}
