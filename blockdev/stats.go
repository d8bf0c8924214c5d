package blockdev

import (
	"github.com/womfs/womfs/blockdev/internal/stats"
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

// Stats returns the figures, with error rates by the default model.
func (d *Device) Stats() Stats {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := d.table.Stats()
	s.Recovery.Crashed, s.Recovery.TornWordlines = d.recovery.Crashed, d.recovery.TornWordlines
	stats.ReportTiming(&s, d.config.Timing)
	stats.ReportWear(&s, d.config.Wear, &d.table.Counters)
	return s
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
	d.table.Counters.Reset()
	if d.config.Timing != nil {
		d.config.Timing.Reset()
	}
}

// Wear returns how often each erase block has been erased.
func (d *Device) Wear() []int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.table.Wear()
}

// Live returns how many wordlines of each erase block hold data.
func (d *Device) Live() []int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.table.Live()
}
