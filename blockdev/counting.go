package blockdev

import (
	"errors"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/timing"
)

// Counting is a device without cells, which stores no data. It has the same placement as a [Device],
// so the same programs and erases, in a small part of the time and the memory. The levels of its wordlines and the wear of its erase blocks are what random data would give.
//
// A Counting takes one request at a time. The timing model charges any request
// that is not nil. The caller counts the requests, as with Config.CallerCounts.
type Counting struct {
	core
	batch [batchBlocks]ftl.Program
	// windows stand for the levels that each write leaves, by ftl.Coding and write. They are nil unless something goes by levels.
	windows [][]window

	// request is the write that garbage collection works for, and fetched is the wordline that collection last read.
	request *timing.Request
	fetched ftl.Place
}

// NewCounting returns an empty device for a chip of some shape.
func NewCounting(g nand.Geometry, config Config) (d *Counting, err error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	pulses := config.Timing != nil && config.Timing.Params().Pulses
	drawsErrors := config.Wear != nil && config.Wear.Params().Errors
	if drawsErrors || pulses {
		return nil, errors.New("read errors and the pulses model go by the levels of the cells, which counting lacks; use New")
	}
	d = new(Counting)
	d.core, err = newCore(g, config, countingChip{d}, true)
	if err != nil {
		return nil, err
	}
	codes := d.modes // the device starts empty, so only its own policy can step a block down
	if config.Policy.StepDown {
		codes = len(d.codes)
	}
	err = d.sampleProfiles(codes)
	if err == nil && config.needsLevels() {
		d.windows, err = sampleWindows(d.codes[:codes])
	}
	if err != nil {
		return nil, err
	}
	return d, d.table.Start()
}

// Write places every block that a range touches.
func (d *Counting) Write(r *timing.Request, offset, length int64) error {
	return d.WriteIn(placement.NoGroup, r, offset, length)
}

// WriteIn is Write with data of a group.
func (d *Counting) WriteIn(group int, r *timing.Request, offset, length int64) error {
	if err := d.checkWrite(group, offset, length); err != nil || length == 0 {
		return err
	}
	for block, end := offset/BlockSize, ceilDiv(offset+length, BlockSize); block < end; {
		// A Device also places a whole batch before it settles any block. The order shows in the ages of the erase blocks.
		placed, full := d.placeBatch(group, block, end)
		for i := range placed {
			p := &d.batch[i]
			if d.meter.On(r) {
				d.meter.Program(r, p, d.mergedFrom(p.Block, offset, length), 0)
			}
			d.giveLevels(p)
			d.table.Settle(p)
		}
		block += int64(placed)
		if full {
			d.request = r
			if err := d.table.MakeRoom(); err != nil {
				return err
			}
		}
	}
	return nil
}

// placeBatch chooses wordlines for blocks in order. It returns how many it has placed, and whether the wordlines ran out.
func (d *Counting) placeBatch(group int, first, end int64) (placed int, full bool) {
	count := int(min(end-first, batchBlocks))
	for i := range count {
		d.batch[i].Block = uint32(first) + uint32(i)
		if d.table.AwaitsNeighbour(d.batch[i].Block) {
			return i, false
		}
		d.setGroup(d.batch[i].Block, group)
		if !d.table.Choose(&d.batch[i]) {
			return i, true
		}
	}
	return count, false
}

// Expect is told the first blocks of the next few dozen writes, so that those writes wait less for memory. Expect changes no figure.
func (d *Counting) Expect(blocks []int64) { d.table.Prefetch(blocks) }

// mergedFrom returns where the rest of a block is read from, if a write covers only part of the block.
func (d *Counting) mergedFrom(block uint32, offset, length int64) ftl.Place {
	if start := int64(block) * BlockSize; start < offset || start+BlockSize > offset+length {
		return d.table.Locate(block)
	}
	return ftl.Unmapped
}

// Read charges the timing model, and returns no data.
func (d *Counting) Read(r *timing.Request, offset, length int64) error {
	if err := d.checkRange(offset, length); err != nil || !d.meter.On(r) || length == 0 {
		return err
	}
	for block := offset / BlockSize; block*BlockSize < offset+length; block++ {
		d.meter.Read(r, d.table.Locate(uint32(block)))
	}
	return nil
}

// Trim drops the whole blocks within a range.
func (d *Counting) Trim(offset, length int64) error {
	if err := d.checkRange(offset, length); err != nil {
		return err
	}
	d.drop(offset, length)
	return nil
}

// CountHost adds to the host counters.
func (d *Counting) CountHost(h Host) { d.counters.host.Add(h) }

// Stats returns the figures that need no cells.
func (d *Counting) Stats() Stats {
	s := d.stats()
	s.dropCells()
	return s
}

func (s *Stats) dropCells() {
	s.Device.Counting = true
	s.Erases.MeanWordlineSpread = nil
	s.ICI.AdjacentDifferences, s.ICI.WorstCaseBER, s.ICI.MeanBER = nil, nil, nil
	s.ICI.MaxWordlineImbalance = 0
	s.ICI.MaxBitlineImbalance = 0
	s.ICI.MaxBitlineRise = 0
	s.ICI.MaxBitlineRiseBothSides = 0
	s.ICI.MeanBitlineRise = nil
	s.ICI.BitlineRises = nil
	s.Hot.ICI = ModeICI{}
	s.Uncoded.ICI = ModeICI{}
	s.StepDown.AdjacentDifferences = StepDifferences{}
	s.StepDown.BitlineRises = StepRises{}
	s.StepDown.MaxBitlineRiseBothSides = nil
}

// ResetStats zeroes every counter but the wear of the erase blocks.
func (d *Counting) ResetStats() { d.resetStats() }

// UsedBytes is Stats.Device.UsedBytes, cheap enough to call after each request.
func (d *Counting) UsedBytes() int64 { return d.table.Mapped() * BlockSize }

// Wear returns how often each erase block has been erased.
func (d *Counting) Wear() []int { return d.table.Wear() }

// Live returns how many wordlines of each erase block hold data.
func (d *Counting) Live() []int { return d.table.Live() }

// countingChip is what garbage collection sees of a device without cells.
type countingChip struct{ *Counting }

func (c countingChip) Erased(ftl.Place) bool                  { return true }
func (c countingChip) Worn(block int, coding ftl.Coding) bool { return c.worn(block, coding) }
func (c countingChip) SetCoding(block int, coding ftl.Coding) { c.noteCoding(block, coding) }

func (c countingChip) Erase(block int) {
	if c.profiles != nil {
		c.noteErase(block, func() float64 { return c.meanLevel(block) })
	}
	c.meter.Erase(c.request, block)
}

func (c countingChip) Fetch(_ uint32, from ftl.Place) bool {
	c.fetched = from
	return true
}

func (c countingChip) Relocate(p *ftl.Program) error {
	c.giveLevels(p)
	if c.meter.On(c.request) {
		c.meter.Relocate(c.request, c.fetched, p, 0)
	}
	return nil
}
