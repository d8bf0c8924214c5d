package volume

import (
	"fmt"

	"github.com/womfs/womfs/blockdev"
)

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
	return v.device.Stats()
}

// ResetStats zeroes the counters, durably.
func (v *Volume) ResetStats() error {
	v.awaitDeletions()
	v.gate.Lock()
	v.mu.Lock()
	err := v.refusal()
	if err == nil {
		v.device.ResetStats()
		v.changes++
	}
	v.mu.Unlock()
	v.gate.Unlock()
	if err != nil {
		return err
	}
	return v.Sync()
}

// Inspect returns the wordline that holds a block of a file.
func (v *Volume) Inspect(number uint64, block int64) (blockdev.Wordline, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	in, err := v.file(number)
	if err != nil {
		return blockdev.Wordline{}, err
	}
	if block < 0 || block >= blocksFor(in.Size) {
		return blockdev.Wordline{}, fmt.Errorf("there is no block %d: the file has %d, counted from 0", block, blocksFor(in.Size))
	}
	run := in.extents.Find(block, block+1)
	if run.Hole() {
		return blockdev.Wordline{}, fmt.Errorf("block %d is a hole, so it has no cells", block)
	}
	line, err := v.device.Inspect(run.Start)
	if err != nil {
		return line, fmt.Errorf("block %d: %w", block, err)
	}
	return line, nil
}
