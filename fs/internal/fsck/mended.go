package fsck

import (
	"maps"
	"slices"

	"github.com/womfs/womfs/fs/internal/volume"
)

// checkMended names the files that any recovery has mended since the last repair, and any sync that one may have lost.
func (c *checker) checkMended() error {
	files, err := c.store.Mended()
	for _, number := range slices.Sorted(maps.Keys(files)) {
		switch {
		case number == noInode:
			c.notice(noInode, volume.DoubtedSync+"; --repair clears this notice")
		case c.inodes[number] != nil:
			c.notice(number, volume.DescribeMended(files[number])+"; --repair clears this notice")
		}
		if c.repair {
			for _, block := range files[number] {
				c.store.SetMended(number, block, false)
			}
		}
	}
	return err
}
