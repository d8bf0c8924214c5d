package volume

import "github.com/womfs/womfs/blockdev"

// Usage is what statfs(2) reports.
type Usage struct{ Blocks, FreeBlocks, Inodes, FreeInodes uint64 }

// Usage returns how full the volume is.
func (v *Volume) Usage() Usage {
	v.awaitDeletions()
	v.mu.Lock()
	defer v.mu.Unlock()
	all, free := v.allocator.Blocks()
	return Usage{uint64(all), uint64(free), maxInodes, maxInodes - v.record.Inodes}
}

// Stats returns the figures at a moment when no write is under way.
func (v *Volume) Stats() blockdev.Stats {
	v.awaitDeletions()
	v.gate.Lock()
	defer v.gate.Unlock()
	v.mu.Lock()
	defer v.mu.Unlock()
	stats := v.device.Stats()
	stats.Policy.Writeback = v.options.Writeback
	return stats
}

// ResetStats zeroes the counters, durably.
func (v *Volume) ResetStats() error {
	v.awaitDeletions()
	v.gate.Lock()
	v.mu.Lock()
	err := v.refusal()
	if err == nil {
		v.resetCounts()
		v.changes++
	}
	v.mu.Unlock()
	v.gate.Unlock()
	if err != nil {
		return err
	}
	return v.Sync()
}
