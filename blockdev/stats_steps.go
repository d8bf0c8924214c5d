package blockdev

import "slices"

// StepDown is the keys of a chip whose worn blocks go on with fewer levels. The keys are nil unless the chip has Policy.StepDown, or
// blocks that have stepped down. Each list has the code before any step, and then its [Steps]. With two modes the lists are of the hot code.
type StepDown struct {
	Levels              []int           `json:"levels" unit:"levels" source:"setting" bins:"step,0" help:"Levels at each step down, starting with no step."`
	Writes              []int           `json:"writes" unit:"writes" source:"setting" bins:"step,0" help:"Writes of a wordline between erases, at each step down."`
	EraseBlocks         []int           `json:"erase_blocks" unit:"erase blocks" bins:"step,0" help:"Erase blocks at each step down, without the retired."`
	Programs            []uint64        `json:"programs" unit:"programs" kind:"counter" bins:"step,0" help:"Programs at each step down. With two modes, the uncoded mode's programs count as step 0."`
	AdjacentDifferences StepDifferences `json:"adjacent_differences" unit:"neighbours" kind:"counter"`

	MaxBitlineRiseBothSides []int     `json:"max_bitline_rise_both_sides" unit:"levels" bins:"step,0" help:"ici.max_bitline_rise_both_sides at each step down."`
	BitlineRises            StepRises `json:"bitline_rises" unit:"programs"`
}

// StepDifferences is the interference in the blocks that have stepped down to each cell type.
type StepDifferences struct {
	QLC []uint64 `json:"qlc" bins:"difference,0" help:"The part of ici.adjacent_differences from blocks that had stepped down to 16 levels."`
	TLC []uint64 `json:"tlc" bins:"difference,0" help:"The part of ici.adjacent_differences from blocks that had stepped down to 8 levels."`
	MLC []uint64 `json:"mlc" bins:"difference,0" help:"The part of ici.adjacent_differences from blocks that had stepped down to 4 levels."`
	SLC []uint64 `json:"slc" bins:"difference,0" help:"The part of ici.adjacent_differences from blocks that had stepped down to 2 levels."`
}

// StepRises is the rises in the blocks that have stepped down to each cell type.
type StepRises struct {
	QLC []uint64 `json:"qlc" bins:"rise,0" help:"The part of ici.bitline_rises from blocks that had stepped down to 16 levels."`
	TLC []uint64 `json:"tlc" bins:"rise,0" help:"The part of ici.bitline_rises from blocks that had stepped down to 8 levels."`
	MLC []uint64 `json:"mlc" bins:"rise,0" help:"The part of ici.bitline_rises from blocks that had stepped down to 4 levels."`
	SLC []uint64 `json:"slc" bins:"rise,0" help:"The part of ici.bitline_rises from blocks that had stepped down to 2 levels."`
}

// on returns the histogram of the step to so many levels.
func (d *StepDifferences) on(levels int) *[]uint64 {
	return map[int]*[]uint64{16: &d.QLC, 8: &d.TLC, 4: &d.MLC, 2: &d.SLC}[levels]
}

func (r *StepRises) on(levels int) *[]uint64 { return (*StepDifferences)(r).on(levels) }

func (c *core) reportSteps(s *Stats) {
	blocks, programs := c.table.BlocksByStep(), c.table.Counters().SteppedDown
	stepped := slices.ContainsFunc(blocks[1:], func(count int) bool { return count > 0 }) || slices.Max(programs[:]) > 0
	if !c.config.Policy.StepDown && !stepped {
		return
	}
	keys := &s.StepDown
	keys.EraseBlocks = blocks
	for _, code := range c.codes[c.modes-1:] {
		keys.Levels = append(keys.Levels, code.Levels())
		keys.Writes = append(keys.Writes, code.Writes())
	}
	keys.Programs = []uint64{s.Programs.Total}
	for i, levels := range keys.Levels[1:] {
		keys.Programs[0] -= programs[i]
		keys.Programs = append(keys.Programs, programs[i])
		*keys.AdjacentDifferences.on(levels) = slices.Clone(c.counters.stepDifferences[i][:levels])
	}
}
