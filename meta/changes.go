package meta

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dgraph-io/badger/v4"
	"github.com/tidwall/btree"
)

// entryOverhead is about what a change costs beyond its key and value.
const entryOverhead = 32

// changes are uncommitted writes, in key order. A nil value deletes its key.
type changes struct {
	tree  btree.Map[string, []byte]
	bytes int
}

func (c *changes) set(k string, value []byte) {
	old, replaced := c.tree.Set(k, value)
	c.bytes += len(value) - len(old)
	if !replaced {
		c.bytes += len(k) + entryOverhead
	}
}

// PendingBytes is the size of the changes that are not yet committed.
func (s *Store) PendingBytes() int { return s.pending.bytes }

func (s *Store) set(k string, value []byte) {
	s.pending.set(k, value)
	s.redo.note(k, value)
	if s.sinceFreeze != nil {
		s.sinceFreeze.set(k, value)
	}
}

func (s *Store) get(k string) ([]byte, error) {
	if value, ok := s.pending.tree.Get(k); ok && value == nil {
		return nil, ErrNotFound
	} else if ok {
		return value, nil
	}
	item, err := s.snapshot.Get([]byte(k))
	if errors.Is(err, badger.ErrKeyNotFound) {
		return nil, ErrNotFound
	} else if err != nil {
		return nil, fmt.Errorf("read the metadata: %w", err)
	}
	return item.ValueCopy(nil)
}

// scan visits in order the records that have the prefix, from start on, until
// visit fails. A value is valid only during its visit.
func (s *Store) scan(prefix, start string, visit func(k string, value []byte) error) error {
	stored := s.snapshot.NewIterator(badger.IteratorOptions{Prefix: []byte(prefix)})
	defer stored.Close()
	stored.Seek([]byte(start))
	changed := s.pending.tree.Iter()
	more := changed.Seek(start)
	for {
		more = more && strings.HasPrefix(changed.Key(), prefix)
		var err error
		switch {
		case more && (!stored.Valid() || changed.Key() <= string(stored.Item().Key())):
			if stored.Valid() && changed.Key() == string(stored.Item().Key()) {
				stored.Next()
			}
			if changed.Value() != nil {
				err = visit(changed.Key(), changed.Value())
			}
			more = changed.Next()
		case stored.Valid():
			item := stored.Item()
			err = item.Value(func(value []byte) error { return visit(string(item.Key()), value) })
			stored.Next()
		default:
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// scanKind visits the records of a kind for one inode, or for all of them if it is Every.
func (s *Store) scanKind(kind byte, inode uint64, visit func(k string, value []byte) error) error {
	prefix := key(kind, inode)
	if inode == Every {
		prefix = key(kind)
	}
	return s.scan(prefix, prefix, visit)
}

// Every stands for all inodes in a scan. No inode has this number.
const Every = 0

func damagedRecord(k string) error { return fmt.Errorf("the metadata record %q is damaged", k) }
