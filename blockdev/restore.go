package blockdev

import (
	"fmt"

	"github.com/womfs/womfs/blockdev/nand"
)

// Restore returns the device as its last committed checkpoint left it. records
// must call load for each stored record, in any order; for two modes it is called twice. Unless that checkpoint
// was final, Restore reads the wordlines that may have changed since, and mends the torn ones.
func Restore(chip *nand.Chip, config Config, records func(load func(Record) error) error) (*Device, error) {
	return Restorer{}.Restore(chip, config, records)
}

// MayHaveLostWrites reports whether a chip may have lost unsynced writes since the checkpoint of some records, which
// are as for [Restore]. It has not if that checkpoint was final, or if the chip's CacheID is still the same.
func MayHaveLostWrites(chip *nand.Chip, records func(load func(Record) error) error) (lost bool, err error) {
	err = records(func(r Record) error {
		if r.Key != summaryKind<<kindShift {
			return nil
		}
		s, err := parseSummary(r.Value)
		if err != nil {
			return err
		}
		lost = s.Head.Flags&finalFlag == 0 && !s.Head.wasIn(chip.CacheID())
		return nil
	})
	return lost, err
}

// Restorer is [Restore] with choices.
type Restorer struct {
	// Salvage is for records that may be older or newer than the cells. A block
	// then keeps its data only if its wordline is the very one that was recorded.
	// The others are damaged, and nothing is mended.
	Salvage bool
	// BeforeMending, if set, is told which logical blocks are about to be mended.
	// Damage can pass for a tear, and afterwards nothing tells them from the rest.
	BeforeMending func(blocks []int64) error
}

// Restore does what the function [Restore] does.
func (r Restorer) Restore(chip *nand.Chip, config Config, records func(load func(Record) error) error) (*Device, error) {
	d, err := newDevice(chip, config)
	if err != nil {
		return nil, err
	}
	if err := d.loadAll(records); err != nil {
		return nil, fmt.Errorf("load the block map: %w", err)
	}
	if config.Wear != nil {
		for block, erases := range d.table.Wear() {
			config.Wear.CatchUp(block, erases)
		}
	}
	if !d.sealed || r.Salvage {
		if err := d.recover(r); err != nil {
			return nil, fmt.Errorf("recover the cells: %w", err)
		}
	}
	// The last checkpoint says that no wordline can be torn. A new one must withdraw that before a write in place.
	d.sealed = d.sealed || d.wasAtomic && !config.Policy.Atomic
	return d.start()
}
