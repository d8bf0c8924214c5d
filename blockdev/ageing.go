package blockdev

import (
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/internal/profile"
	"github.com/womfs/womfs/internal/packed"
)

// This file tells the wear model of erases, and asks the model which erase blocks are worn out. A block is judged by its own cells where possible, and else by a profile.

// sampleProfiles takes a profile of the first so many codes, if wear is modelled. The caller counts the codes that a block can be in.
func (c *core) sampleProfiles(codes int) error {
	model := c.config.Wear
	if model == nil || model.Params().Endurance == 0 {
		return nil
	}
	for coding, code := range c.codes[:codes] {
		err := model.CheckLevels(code.Levels())
		if err != nil && (coding < c.modes || c.config.Policy.StepDown) {
			return err
		}
		sampled, err := profile.Sample(code)
		if err != nil {
			return err
		}
		c.profiles = append(c.profiles, sampled.Under(model))
	}
	return nil
}

func (c *core) codingOf(block int) ftl.Coding {
	first, _ := c.table.Span(block)
	return c.table.CodingAt(first)
}

func (c *core) noteCoding(block int, coding ftl.Coding) {
	if c.config.Wear != nil {
		c.config.Wear.SetLevels(block, c.codes[coding].Levels())
	}
}

// cycle is what an erase block's wordlines suffered between two erases.
type cycle struct {
	ended     bool
	coding    ftl.Coding
	worstRise float64
}

func (c *core) lastCycle(block int, coding ftl.Coding) *cycle {
	return &c.lastCycles[block][min(int(coding), c.modes-1)]
}

// noteErase tells the wear model of an erase that is about to happen.
func (c *core) noteErase(block int, meanLevel func() float64) {
	c.config.Wear.Erased(block, meanLevel)
	if c.lastCycles != nil {
		coding := c.codingOf(block)
		*c.lastCycle(block, coding) = cycle{ended: true, coding: coding, worstRise: c.table.WorstRise(block)}
	}
}

// riseIn returns the rise that a block is judged by in a code: the rise of its worst wordline in its latest cycle in that code.
// So a block that is worn out for the hot mode stays so through its uncoded cycles.
// All the cells of a wordline are taken to suffer its mean rise. The cells of uncoded data vary most, so the mean favours raw a little.
func (c *core) riseIn(block int, coding ftl.Coding) float64 {
	if c.lastCycles == nil {
		return 0
	}
	last := c.lastCycle(block, coding)
	switch {
	case coding == c.codingOf(block) && (c.profiles == nil || c.table.Programmed(block)):
		return c.table.WorstRise(block)
	case last.ended && last.coding == coding:
		return last.worstRise
	}
	return c.profiles[coding].LeastRise()
}

// wornByProfile judges a block by all the writes of a code.
func (c *core) wornByProfile(block int, coding ftl.Coding, meanLevel func() float64) bool {
	p := c.profiles[coding]
	return c.config.Wear.WornFor(block, p.Lifespan(p.Writes(), c.riseIn(block, coding)), meanLevel)
}

func (d *Device) worn(block int, coding ftl.Coding) bool {
	model := d.config.Wear
	meanLevel := func() float64 { return d.meanLevel(block) }
	switch {
	case model == nil || model.Params().Endurance == 0:
		return false
	case d.profiles == nil, coding == d.codingOf(block) && model.Watched(block):
		return model.WornAfterRise(block, profile.RoundRise(d.riseIn(block, coding), d.codes[d.codingOf(block)].Levels()), meanLevel)
	}
	return d.wornByProfile(block, coding, meanLevel)
}

// meanLevel averages all the cells of an erase block.
func (d *Device) meanLevel(block int) float64 {
	code, sum := d.codes[d.codingOf(block)], 0
	first, end := d.table.Span(block)
	for w := first; w < end; w++ {
		sum += packed.Of(d.chip.Cells(int(w)), code.Levels()).Sum()
	}
	return float64(sum) / float64(int(end-first)*code.Cells())
}

func (d *Counting) worn(block int, coding ftl.Coding) bool {
	meanLevel := func() float64 { return d.meanLevel(block) }
	if d.profiles == nil || !d.wornByProfile(block, coding, meanLevel) {
		return false
	}
	if coding != d.codingOf(block) {
		return true
	}
	// As with cells, a block is judged in its own code by the writes that it has had.
	writes := 0
	for w, end := d.table.Span(block); w < end; w++ {
		writes = max(writes, d.table.Wordline(w).Generation)
	}
	return writes == 0 || d.config.Wear.WornFor(block, d.profiles[coding].Lifespan(writes, d.riseIn(block, coding)), meanLevel)
}

func (d *Counting) meanLevel(block int) float64 {
	p, sum := d.profiles[d.codingOf(block)], 0.0
	first, end := d.table.Span(block)
	for w := first; w < end; w++ {
		sum += p.MeanLevel(d.table.Wordline(w).Generation)
	}
	return sum / float64(end-first)
}
