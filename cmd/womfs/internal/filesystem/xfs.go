package filesystem

import (
	"bytes"
	"encoding/binary"
)

// xfs tells metadata by the filesystem's UUID, which the header of each block of metadata has.
type xfs struct {
	areas
	uuid     []byte
	fileData int64
}

// readXFS reads struct xfs_dsb.
func readXFS(m Made) (Layout, error) {
	super, err := m.superblock(0, 0, "XFSB")
	if err != nil {
		return nil, err
	}
	var (
		blockSize       = int64(binary.BigEndian.Uint32(super[4:]))
		realTimeBlocks  = binary.BigEndian.Uint64(super[16:])
		uuid            = super[32:48]
		logStart        = int64(binary.BigEndian.Uint64(super[48:]))
		groupBlocks     = int64(binary.BigEndian.Uint32(super[84:]))
		logBlocks       = int64(binary.BigEndian.Uint32(super[96:]))
		version         = super[101] & 0xf
		groupShift      = super[124]
		directoryFactor = super[192]
	)
	if logStart == 0 || realTimeBlocks > 0 {
		return nil, errOtherDevice
	}
	// A block's number has the number of its allocation group in the high bits.
	start := (logStart>>groupShift)*groupBlocks + logStart&(1<<groupShift-1)
	log := areas{{start * blockSize, (start + logBlocks) * blockSize, Journal}}
	switch {
	case bytes.Equal(uuid, make([]byte, len(uuid))):
		return unsorted{log, "a UUID of zeros"}, nil
	case version < 5:
		return unsorted{log, "crc=0"}, nil
	case blockSize != BlockSize || directoryFactor > 0:
		return unsorted{log, "blocks over 4 KiB"}, nil
	}
	return &xfs{areas: log, uuid: uuid}, nil
}

func (x *xfs) Written(offset int64, block []byte) string {
	// The UUID lies furthest into the header of an allocation group's inodes, at 296.
	const headerBytes = 512
	switch {
	case x.Place(offset) == Journal:
		return Journal
	case bytes.Contains(block[:headerBytes], x.uuid):
		return Metadata
	}
	x.fileData += BlockSize
	return Data
}

func (x *xfs) FileData() (int64, error) { return x.fileData, nil }
