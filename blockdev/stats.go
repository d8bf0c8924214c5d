package blockdev

import (
	"github.com/womfs/womfs/blockdev/internal/stats"
	"github.com/womfs/womfs/blockdev/nand"
)

type (
	// Stats is one consistent snapshot of a device's figures. It has a field for each key
	// of docs/stats.md, so that erases.total is Erases.Total; a ratio with nothing under it is nil.
	// Its methods Text, Metrics, Prometheus and Figures give the other forms,
	// and ApplyModel works the error rates out again.
	Stats = stats.Stats
	// Figure is one Key of the stats with its Value, as text.
	Figure = stats.Figure
	// Host counts Writes, BytesWritten, BytesRead and BytesTrimmed, as they were asked for.
	Host = stats.Host
	// Recovery tells what Restore found.
	Recovery = stats.Recovery
)

// describe returns the figures that never change.
func describe(g nand.Geometry, config Config) (s Stats) {
	code := config.Code
	s.Device.Levels, s.Device.EraseBlocks, s.Device.Wordlines = g.Levels, g.Blocks, g.Blocks*g.Wordlines()
	s.Device.Cells = int64(g.Blocks) * int64(g.BlockCells)
	s.Device.CapacityBytes, s.Device.RawCapacityBytes = config.Capacity, RawBytes(g)
	s.Code.Spec, s.Code.Update, s.Code.Writes, s.Code.BitsPerCell = code.Spec(), code.Update(), code.Writes(), code.BitsPerCell()
	return s
}

// Stats returns the figures, with error rates by the default model.
func (d *Device) Stats() Stats {
	s := describe(d.chip.Geometry(), d.config)
	s.Recovery = d.recovery
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.table.Stats(s)
}

// CountHost adds to the host counters. See Config.CallerCounts.
func (d *Device) CountHost(h Host) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.table.Counters.Host.Add(h)
}

// ResetStats zeroes every counter but the wear of the erase blocks.
func (d *Device) ResetStats() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.table.Counters = stats.Counters{}
}

// Wear returns how often each erase block has been erased.
func (d *Device) Wear() []int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.table.Wear()
}
