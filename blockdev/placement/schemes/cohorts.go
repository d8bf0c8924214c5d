package schemes

import (
	"math"

	"github.com/womfs/womfs/blockdev/placement"
)

// heatBands counts the bands of heat. Each doubling of heat is a band.
const heatBands = (math.MaxUint8 + 1) / degreesPerDoubling

// cohorts sorts writes into sets that are expected to live alike: by their block's heat, and with hints by their group too.
type cohorts struct {
	heat *heatMap
	// groups numbers the busiest groups, and is nil without hints.
	groups *handleTable
	// ignoresGroups plans as without hints.
	ignoresGroups bool
	// shortfall keeps a block in its band while heat builds up, or each band would have to be learnt anew.
	shortfall int
}

// count is a power of two, and below noCohort.
func (c *cohorts) count() int {
	if c.groups == nil {
		return heatBands
	}
	return MostHandles * heatBands
}

// distinct is how many cohorts a plan tells apart. Cohorts whose numbers are equal mod distinct count as the same cohort.
func (c *cohorts) distinct() int {
	if c.ignoresGroups {
		return heatBands
	}
	return c.count()
}

// of returns the cohort of the write that a block is getting.
func (c *cohorts) of(chip placement.Chip, block int) int {
	band := min(c.heat.afterWrite(block)+c.shortfall, math.MaxUint8) / degreesPerDoubling
	if c.groups == nil {
		return band
	}
	return c.groups.of(chip.Group(block))*heatBands + band
}

func (c *cohorts) wrote(chip placement.Chip, block int) {
	c.heat.write(block, chip.Clock())
	if c.groups != nil {
		c.groups.wrote(chip.Group(block))
	}
}
