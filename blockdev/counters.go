package blockdev

import "github.com/womfs/womfs/balance"

// counters are the running totals behind the stats. They are stored as they
// stand, so their order and size are part of the format.
type counters struct {
	Host                              Host
	Fresh, InPlace, Reused, Relocated uint64
	Erases, Crashes                   uint64
	ErasedWordlines, ErasedSpread     uint64 // programmed wordlines erased, and the sum of their spreads
	MaxWordline, MaxBitline           uint64
	ByGeneration                      [32]uint64
	Differences                       [32]uint64
}

func (c *counters) countProgram(write int, figures *balance.Figures, bitline int) {
	spread := figures.High - figures.Low
	c.ByGeneration[write-1]++
	c.MaxWordline, c.MaxBitline = max(c.MaxWordline, uint64(spread)), max(c.MaxBitline, uint64(bitline))
	for difference, count := range figures.Differences[:spread+1] {
		c.Differences[difference] += uint64(count)
	}
}

func (c *counters) countErase(wordlines []wordline) {
	c.Erases++
	for _, line := range wordlines {
		if line.generation > 0 {
			c.ErasedWordlines++
			c.ErasedSpread += uint64(line.high - line.low)
		}
	}
}

// CountHost adds to the host counters. See Config.CallerCounts.
func (d *Device) CountHost(h Host) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.counters.Host.Add(h)
}

// ResetStats zeroes every counter but the wear of the erase blocks.
func (d *Device) ResetStats() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.counters = counters{}
}

// Wear returns how often each erase block has been erased.
func (d *Device) Wear() []int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.wear()
}

func (t *table) wear() []int {
	wear := make([]int, len(t.blocks))
	for i := range wear {
		wear[i] = int(t.blocks[i].wear)
	}
	return wear
}
