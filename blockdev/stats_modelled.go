package blockdev

import (
	"cmp"
	"time"

	"github.com/womfs/womfs/blockdev/timing"
)

func (c *core) reportTiming(s *Stats) {
	if c.config.Timing == nil {
		return
	}
	t, params, figures := &s.Timing, c.config.Timing.Params(), c.config.Timing.Figures()
	t.ReadTime = microseconds(params.Read)
	t.ProgramTime = microseconds(params.Program)
	t.EraseTime = microseconds(params.Erase)
	t.TransferTime = microseconds(params.Transfer)
	t.WriteBufferBytes = &params.WriteBuffer
	t.ProgramModel = new("flat")
	if params.Pulses {
		t.ProgramModel = new("pulses")
	}

	t.Scheduler = new(cmp.Or(params.Scheduler, timing.Arrival))
	if params.Scheduler == timing.Suspend {
		t.SuspendTime = microseconds(params.Suspension)
	}

	seconds := figures.Elapsed.Seconds()
	t.Seconds = &seconds
	t.IOPS = ratio(float64(figures.Read.Requests+figures.Write.Requests), seconds)
	t.BytesPerSecond = ratio(float64(figures.Bytes), seconds)
	t.Read = latency(figures.Read)
	t.Write = latency(figures.Write)
	if seconds > 0 {
		t.Busy.Read = &figures.Reading
		t.Busy.Program = &figures.Programming
		t.Busy.Erase = &figures.Erasing
	}
}

func microseconds(d time.Duration) *float64 { return new(float64(d) / float64(time.Microsecond)) }

func latency(l timing.Latency) Latency {
	if l.Requests == 0 {
		return Latency{}
	}
	return Latency{
		Mean: microseconds(l.Mean), P50: microseconds(l.P50), P99: microseconds(l.P99), P999: microseconds(l.P999), P9999: microseconds(l.P9999), Max: microseconds(l.Max),
		HostWait: microseconds(l.HostWait), CollectionWait: microseconds(l.CollectionWait), OnChip: microseconds(l.OnChip),
	}
}

func (c *core) reportWear(s *Stats) {
	model, retired := c.config.Wear, c.table.Retired()
	if retired > 0 { // erase blocks stay retired with the model off
		s.Wear.RetiredBlocks = &retired
	}
	hotOnly := c.table.HotOnly()
	if hotOnly > 0 || c.mixed() && c.profiles != nil {
		s.Wear.HotOnlyBlocks = &hotOnly
	}
	if model == nil {
		return
	}
	params := model.Params()
	s.Errors.ECC = &params.ECC
	if params.Errors {
		drawn := c.counters.errors
		s.Errors.CellsRead = &drawn.CellsRead
		s.Errors.CellErrors = &drawn.WrongCells
		s.Errors.UncorrectableReads = &drawn.Uncorrectable
		s.Errors.DataBitErrors = &drawn.WrongBits
	}
	if params.Endurance == 0 {
		return
	}
	c.reportBlockWear(&s.Wear)
	s.Wear.BitlineRise = c.meanWorstRise()
	s.Wear.RetiredBlocks = &retired
	s.Wear.Endurance = &params.Endurance
	s.Wear.Law = &params.Law
	s.Wear.Age = &params.Age
	s.Wear.Pseudo = &params.Pseudo
	s.Wear.Spread = new(params.Spread / 100)
	ratings := &s.Wear.Ratings
	for i, rating := range []**float64{&ratings.SLC, &ratings.MLC, &ratings.TLC, &ratings.QLC} {
		if 2<<i <= c.geometry.Levels {
			*rating = new(model.Rating(2 << i))
		}
	}
}

// wearSum adds up the wear of some erase blocks.
type wearSum struct{ sum, most, blocks float64 }

func (w *wearSum) add(wear float64) {
	w.sum += wear
	w.most = max(w.most, wear)
	w.blocks++
}

func (c *core) reportBlockWear(keys *Wear) {
	var rest, cache wearSum
	for block := range c.geometry.Blocks {
		if c.table.Cached(block) {
			cache.add(c.config.Wear.Wear(block))
		} else {
			rest.add(c.config.Wear.Wear(block))
		}
	}
	keys.Mean = ratio(rest.sum, rest.blocks)
	keys.Max = &rest.most
	if cache.blocks > 0 {
		keys.Cache.Mean = ratio(cache.sum, cache.blocks)
		keys.Cache.Max = &cache.most
		keys.Cache.RetiredBlocks = new(c.table.CacheRetired())
	}
}

func (c *core) meanWorstRise() *float64 {
	var sum, blocks float64
	for _, byMode := range c.lastCycles {
		if last := byMode[c.modes-1]; last.ended {
			sum += last.worstRise
			blocks++
		}
	}
	return ratio(sum, blocks)
}

func (c *core) reportLifetime(s *Stats) {
	if !c.table.WornOut() {
		return
	}
	written := c.counters.writtenBeforeReset + c.counters.host.BytesWritten
	s.Lifetime.BytesWritten = &written
	s.Lifetime.DriveWrites = new(float64(written) / float64(c.config.Capacity))
	if c.counters.writtenBeforeReset == 0 { // a whole life counts the erase that each block of a new chip comes with
		s.BitsPerCellErase = c.bitsPerCell(s.Erases.Total + uint64(c.geometry.Blocks))
	}
}
