package meta

import "encoding/binary"

// Time is a moment since the Unix epoch.
type Time struct {
	Sec  int64
	Nsec uint32
}

// Attributes are the fixed-size part of an inode, stored as they stand.
type Attributes struct {
	Mode, UID, GID, Links, Rdev uint32
	XattrBytes                  uint32 // of all names and values
	Size                        int64
	Blocks                      int64 // logical blocks allocated
	Atime, Mtime, Ctime         Time

	// A directory also has these.
	Parent     uint64
	Entries    uint64
	LastCookie uint64
}

// Inode is a file, directory, link or device node.
type Inode struct {
	Attributes
	Target string // of a symbolic link
}

func parseInode(k string, value []byte) (inode Inode, err error) {
	n, err := binary.Decode(value, binary.LittleEndian, &inode.Attributes)
	if err != nil {
		return inode, damagedRecord(k)
	}
	inode.Target = string(value[n:])
	return inode, nil
}

// Inode returns an inode by its number.
func (s *Store) Inode(number uint64) (Inode, error) {
	k := key(kindInode, number)
	value, err := s.get(k)
	if err != nil {
		return Inode{}, err
	}
	return parseInode(k, value)
}

// SetInode stores an inode.
func (s *Store) SetInode(number uint64, inode *Inode) {
	value, _ := binary.Append(nil, binary.LittleEndian, &inode.Attributes) // a fixed-size struct cannot fail
	s.set(key(kindInode, number), append(value, inode.Target...))
}

// DeleteInode removes an inode, and not its extents or extended attributes.
func (s *Store) DeleteInode(number uint64) { s.set(key(kindInode, number), nil) }

// Inodes visits every inode.
func (s *Store) Inodes(visit func(number uint64, inode Inode) error) error {
	return s.scanKind(kindInode, Every, func(k string, value []byte) error {
		inode, err := parseInode(k, value)
		if err != nil {
			return err
		}
		return visit(keyNumber(k, 0), inode)
	})
}

// SetOrphan records whether an inode has no name, and so goes at the next mount.
func (s *Store) SetOrphan(number uint64, orphan bool) { s.setFlag(key(kindOrphan, number), orphan) }

// setFlag stores or deletes a record that has no value.
func (s *Store) setFlag(k string, present bool) {
	var value []byte
	if present {
		value = []byte{}
	}
	s.set(k, value)
}

// Orphans lists the inodes that have no name.
func (s *Store) Orphans() (numbers []uint64, err error) {
	err = s.scanKind(kindOrphan, Every, func(k string, _ []byte) error {
		numbers = append(numbers, keyNumber(k, 0))
		return nil
	})
	return numbers, err
}
