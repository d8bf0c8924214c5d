package cli_test

import (
	"os"
	"strings"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/cmd/womfs/cli"
)

// This is the main function of a womfs that also has --scheme single, which mixes relocations with the host's writes.
func ExampleMain() {
	single := func(placement.Shape) placement.Scheme {
		return placement.Scheme{
			Streams:  make([]placement.Stream, 1),
			Place:    func(placement.Chip, placement.Write) int { return 0 },
			Relocate: func(placement.Chip, placement.Move) int { return 0 },
		}
	}
	os.Args = strings.Fields("womfs compare --raw-size 256M --workload zipf:0.9 --fill 90 --counting --code raw --scheme default,single")
	cli.Main(cli.Extensions{Schemes: []placement.Factory{{Name: "single", New: single}}})
}
