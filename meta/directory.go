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

func (e *Entry) target(room int) []byte {
	value := binary.LittleEndian.AppendUint64(make([]byte, 0, entryBytes+room), e.Inode)
	return binary.LittleEndian.AppendUint32(value, e.Type)
}

func parseEntry(k string, value []byte) (Entry, error) {
	if len(value) <= entryBytes || k[0] == tableName && len(value) != entryBytes+8 {
		return Entry{}, damagedRecord(k)
	}
	e := Entry{Dir: keyNumber(k, 0), Inode: binary.LittleEndian.Uint64(value), Type: binary.LittleEndian.Uint32(value[8:])}
	if k[0] == tableName {
		e.Name, e.Cookie = keyName(k), binary.LittleEndian.Uint64(value[entryBytes:])
	} else {
		e.Name, e.Cookie = string(value[entryBytes:]), keyNumber(k, 1)
	}
	return e, nil
}

// Entry looks a name up.
func (s *Store) Entry(dir uint64, name string) (Entry, error) {
	k := key(tableName, dir) + name
	value, err := s.get(k)
	if err != nil {
		return Entry{}, err
	}
	return parseEntry(k, value)
}

// SetEntry stores an entry. One that replaces another must keep its cookie.
func (s *Store) SetEntry(e Entry) {
	s.set(key(tableName, e.Dir)+e.Name, binary.LittleEndian.AppendUint64(e.target(8), e.Cookie))
	s.set(key(tableListing, e.Dir, e.Cookie), append(e.target(len(e.Name)), e.Name...))
}

// DeleteEntry removes an entry.
func (s *Store) DeleteEntry(e Entry) {
	s.set(key(tableName, e.Dir)+e.Name, nil)
	s.set(key(tableListing, e.Dir, e.Cookie), nil)
}

var errEnough = errors.New("the visitor has had enough")

// List visits the entries of a directory whose cookies are above after, in
// their order, until visit returns false. Every lists all directories.
func (s *Store) List(dir, after uint64, visit func(Entry) bool) error {
	prefix := key(tableListing, dir)
	if dir == Every {
		prefix = key(tableListing)
	}
	return s.scanEntries(prefix, key(tableListing, dir, after+1), visit)
}

// Names visits the entries of all directories as lookups find them, until visit returns false.
func (s *Store) Names(visit func(Entry) bool) error {
	return s.scanEntries(key(tableName), key(tableName), visit)
}

func (s *Store) scanEntries(prefix, start string, visit func(Entry) bool) error {
	err := s.scan(prefix, start, func(k string, value []byte) error {
		e, err := parseEntry(k, value)
		if err == nil && !visit(e) {
			return errEnough
		}
		return err
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}
