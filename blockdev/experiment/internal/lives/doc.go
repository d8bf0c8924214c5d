// Package lives finds how long the data of a load's writes lives: the blocks that the host writes until it is overwritten or trimmed.
//
// Both its types play the load by themselves, in memory that goes by the load's data and not by its length.
package lives

import "github.com/womfs/womfs/blockdev"

const blockSize = blockdev.BlockSize

// deaf is the part of a workload.Target that has nothing to do with lives.
type deaf struct{}

func (deaf) Read(_, _ int64) error { return nil }
func (deaf) Count(blockdev.Host)   {}
