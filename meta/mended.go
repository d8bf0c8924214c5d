package meta

// SetMended records whether recovery has mended a block of a file.
func (s *Store) SetMended(inode uint64, block int64, mended bool) {
	s.setFlag(key(kindMended, inode, uint64(block)), mended)
}

// Mended returns the mended blocks of each inode, in order.
func (s *Store) Mended() (map[uint64][]int64, error) {
	blocks := map[uint64][]int64{}
	return blocks, s.scanKind(kindMended, Every, func(k string, _ []byte) error {
		blocks[keyNumber(k, 0)] = append(blocks[keyNumber(k, 0)], int64(keyNumber(k, 1)))
		return nil
	})
}
