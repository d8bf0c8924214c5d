package meta

import "encoding/binary"

// WindowBlocks is the stretch of a file whose extents make one record. However
// fragmented a file is, it takes one record for each 2 MiB.
const WindowBlocks = 512

const extentBytes = 8

// Extent maps a run of a file's blocks, within one window, to logical blocks.
type Extent struct {
	Offset, Count uint16 // in blocks, from the window's start
	Start         uint32 // the first logical block
}

// SetExtents stores the extents of a window, in order. None deletes it.
func (s *Store) SetExtents(inode uint64, window int64, extents []Extent) {
	var value []byte
	for _, e := range extents {
		value = binary.LittleEndian.AppendUint64(value, uint64(e.Offset)|uint64(e.Count)<<16|uint64(e.Start)<<32)
	}
	s.set(key(kindExtents, inode, uint64(window)), value)
}

// Extents visits the windows of an inode, or of Every inode, in order.
func (s *Store) Extents(inode uint64, visit func(inode uint64, window int64, extents []Extent)) error {
	return s.scanKind(kindExtents, inode, func(k string, value []byte) error {
		if len(value)%extentBytes != 0 {
			return damagedRecord(k)
		}
		extents := make([]Extent, len(value)/extentBytes)
		for i := range extents {
			packed := binary.LittleEndian.Uint64(value[i*extentBytes:])
			extents[i] = Extent{Offset: uint16(packed), Count: uint16(packed >> 16), Start: uint32(packed >> 32)}
		}
		visit(keyNumber(k, 0), int64(keyNumber(k, 1)), extents)
		return nil
	})
}
