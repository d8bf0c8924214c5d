package blockdev

import (
	"fmt"

	"github.com/womfs/womfs/blockdev/nand"
)

// Restore returns the device as its last committed checkpoint left it. records
// must call load for each stored record, in any order. Unless that checkpoint
// was final, Restore reads every programmed wordline and mends the torn ones.
func Restore(chip *nand.Chip, config Config, records func(load func(Record) error) error) (*Device, error) {
	d, err := newDevice(chip, config)
	if err != nil {
		return nil, err
	}
	if err := records(d.load); err != nil {
		return nil, fmt.Errorf("load the block map: %w", err)
	}
	if !d.sealed {
		if err := d.recover(); err != nil {
			return nil, fmt.Errorf("recover the cells: %w", err)
		}
	}
	return d.start()
}
