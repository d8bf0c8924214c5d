package meta

// Xattr returns the value of an extended attribute. Do not change it.
func (s *Store) Xattr(inode uint64, name string) ([]byte, error) {
	return s.get(key(kindXattr, inode) + name)
}

// SetXattr stores a copy of an extended attribute of up to 64 KiB.
func (s *Store) SetXattr(inode uint64, name string, value []byte) {
	s.set(key(kindXattr, inode)+name, append([]byte{}, value...))
}

// DeleteXattr removes an extended attribute.
func (s *Store) DeleteXattr(inode uint64, name string) { s.set(key(kindXattr, inode)+name, nil) }

// Xattrs visits the extended attributes of an inode, or of Every inode.
func (s *Store) Xattrs(inode uint64, visit func(inode uint64, name string, valueBytes int)) error {
	return s.scanKind(kindXattr, inode, func(k string, value []byte) error {
		visit(keyNumber(k, 0), keyName(k), len(value))
		return nil
	})
}
