package meta

import (
	"encoding/binary"
	"errors"
)

// Entry is a name in a directory. It is stored twice: by name for lookups, and
// by cookie, so that a listing can resume whatever has changed since.
type Entry struct {
	Dir    uint64
	Name   string
	Cookie uint64 // its place in the listing
	Inode  uint64
	Type   uint32 // the S_IFMT bits of the inode's mode
}

// entryBytes is the length of the inode number and type that start both records.
const entryBytes = 12

// encodeHead returns the start of either record, with capacity for the rest.
func (e *Entry) encodeHead(rest int) []byte {
	value := binary.LittleEndian.AppendUint64(make([]byte, 0, entryBytes+rest), e.Inode)
	return binary.LittleEndian.AppendUint32(value, e.Type)
}

func parseEntry(k string, value []byte) (Entry, error) {
	if len(value) <= entryBytes || k[0] == kindName && len(value) != entryBytes+8 {
		return Entry{}, damagedRecord(k)
	}
	e := Entry{Dir: keyNumber(k, 0), Inode: binary.LittleEndian.Uint64(value), Type: binary.LittleEndian.Uint32(value[8:])}
	if k[0] == kindName {
		e.Name = keyName(k)
		e.Cookie = binary.LittleEndian.Uint64(value[entryBytes:])
	} else {
		e.Name = string(value[entryBytes:])
		e.Cookie = keyNumber(k, 1)
	}
	return e, nil
}

// Entry looks a name up.
func (s *Store) Entry(dir uint64, name string) (Entry, error) {
	k := key(kindName, dir) + name
	value, err := s.get(k)
	if err != nil {
		return Entry{}, err
	}
	return parseEntry(k, value)
}

// SetEntry stores an entry. One that replaces another must keep its cookie.
func (s *Store) SetEntry(e Entry) {
	s.set(key(kindName, e.Dir)+e.Name, binary.LittleEndian.AppendUint64(e.encodeHead(8), e.Cookie))
	s.set(key(kindListing, e.Dir, e.Cookie), append(e.encodeHead(len(e.Name)), e.Name...))
}

// DeleteEntry removes an entry.
func (s *Store) DeleteEntry(e Entry) {
	s.set(key(kindName, e.Dir)+e.Name, nil)
	s.set(key(kindListing, e.Dir, e.Cookie), nil)
}

var errStopScan = errors.New("the visitor has had enough")

// List visits the entries of a directory whose cookies are above after, in
// their order, until visit returns false. Every lists all directories.
func (s *Store) List(dir, after uint64, visit func(Entry) bool) error {
	prefix := key(kindListing, dir)
	if dir == Every {
		prefix = key(kindListing)
	}
	return s.scanEntries(prefix, key(kindListing, dir, after+1), visit)
}

// Names visits the entries of all directories as lookups find them, until visit returns false.
func (s *Store) Names(visit func(Entry) bool) error {
	return s.scanEntries(key(kindName), key(kindName), visit)
}

func (s *Store) scanEntries(prefix, start string, visit func(Entry) bool) error {
	err := s.scan(prefix, start, func(k string, value []byte) error {
		e, err := parseEntry(k, value)
		if err == nil && !visit(e) {
			return errStopScan
		}
		return err
	})
	if errors.Is(err, errStopScan) {
		return nil
	}
	return err
}
