package ftl

import "github.com/womfs/womfs/blockdev/internal/stats"

// Wear returns how often each erase block has been erased.
func (t *Table) Wear() []int {
	wear := make([]int, len(t.blocks))
	for i := range wear {
		wear[i] = int(t.blocks[i].wear)
	}
	return wear
}

// Live returns how many live wordlines each erase block has.
func (t *Table) Live() []int {
	live := make([]int, len(t.blocks))
	for i := range live {
		live[i] = int(t.blocks[i].live)
	}
	return live
}

// Stats returns the settings, and all that was counted.
func (t *Table) Stats() (s stats.Stats) {
	g, code := t.config.Geometry, t.config.Code
	s.Device.Levels, s.Device.EraseBlocks, s.Device.Wordlines = g.Levels, g.Blocks, len(t.wordlines)
	s.Device.Cells = int64(g.Blocks) * int64(g.BlockCells)
	s.Device.CapacityBytes, s.Device.RawCapacityBytes = t.config.Capacity, int64(g.Blocks)*RawBlockBytes(g)
	s.Device.Spare = 1 - float64(len(t.blockMap))/float64(len(t.wordlines))
	s.Device.Channels, s.Device.Dies = max(g.Channels, 1), max(g.Dies, 1)
	s.Code.Spec, s.Code.Update, s.Code.Writes, s.Code.BitsPerCell = code.Spec(), code.Update(), code.Writes(), code.BitsPerCell()
	s.Device.UsedBytes = t.mapped * stats.BlockSize
	s.Policy.GC, s.Policy.Reuse, s.Policy.WearGap, s.Policy.BitlineLimit = t.policy.name, !t.config.NoReuse, t.config.WearGap, t.config.BitlineLimit
	s.Policy.Atomic = t.config.Atomic
	t.Counters.Report(&s, t.Wear())
	if t.retired > 0 { // they stay retired with the wear model off
		s.Wear.RetiredBlocks = new(t.retired)
	}
	if t.wornOut {
		t.Counters.ReportLifetime(&s)
	}
	return s
}
