package volume

import (
	"fmt"

	"github.com/womfs/womfs/blockdev"
)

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
