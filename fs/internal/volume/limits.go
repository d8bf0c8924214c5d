package volume

import "github.com/womfs/womfs/blockdev"

const (
	// Root is the inode of the top directory.
	Root = 1
	// firstInode leaves lower numbers to the control files, which are not stored.
	firstInode = 16

	// BlockSize is the unit of allocation.
	BlockSize = blockdev.BlockSize
	// MaxNameBytes bounds file names and the names of extended attributes.
	MaxNameBytes = 255

	maxFileBytes      = 1 << 44
	maxInodes         = 1<<32 - 1
	maxLinks          = 65000
	maxXattrBytes     = 64 << 10 // one value, and the list of an inode's names
	maxAllXattrsBytes = 1 << 20
)
