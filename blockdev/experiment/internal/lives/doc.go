// Package lives finds how long the data of a load's writes lives: the blocks that the host writes until the data is overwritten or trimmed.
//
// A census and a Future each play the load by themselves, in memory that grows with the load's data and not with the load's length.
package lives

import "github.com/womfs/womfs/blockdev"

const blockSize = blockdev.BlockSize

// deaf is the part of a workload.Target that has nothing to do with lives.
type deaf struct{}

func (deaf) Read(_, _ int64) error { return nil }
func (deaf) Count(blockdev.Host)   {}
