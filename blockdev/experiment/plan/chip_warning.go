package plan

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/nand"
)

// A chip may be this many times what was asked for without a warning. A twentieth more spare takes about a twentieth off a full chip's write amplification.
const spareWithin, sizeWithin = 1.05, 1.02

// ChipWarning says how a chip differs from the size that was asked for, or nothing.
func ChipWarning(asked blockdev.Size, g nand.Geometry, capacity int64) string {
	var differences []string
	size := func(bytes int64) string { return humanize.IBytes(uint64(bytes)) }
	spare := 100 - 100*float64(capacity/blockdev.BlockSize)/float64(g.Blocks*g.Wordlines())
	if spare > spareWithin*asked.SparePercent {
		differences = append(differences, fmt.Sprintf("a spare of %.1f%%, not %g%%", spare, asked.SparePercent))
	}
	if raw := blockdev.RawBytes(g); asked.Raw > 0 && float64(raw) > sizeWithin*float64(asked.Raw) {
		differences = append(differences, fmt.Sprintf("a raw size of %s, not %s", size(raw), size(asked.Raw)))
	}
	if asked.Usable > 0 && float64(capacity) > sizeWithin*float64(asked.Usable+blockdev.BlockSize) {
		differences = append(differences, fmt.Sprintf("a capacity of %s, not %s", size(capacity), size(asked.Usable)))
	}
	if len(differences) == 0 {
		return ""
	}
	has := "the chip has " + strings.Join(differences, ", and ")
	if g.AllDies() == 1 {
		return fmt.Sprintf("%s: it is made of %d whole erase blocks, and keeps three out of its capacity; use a larger chip or a smaller --erase-block", has, g.Blocks)
	}
	return fmt.Sprintf("%s: its %d erase blocks must suit %d dies, each of which keeps three out of the capacity; use a larger chip, a smaller --erase-block or fewer dies",
		has, g.Blocks, g.AllDies())
}
