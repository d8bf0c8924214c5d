package meta

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/dgraph-io/badger/v4"
)

// ErrNotFound is returned for a record that does not exist.
var ErrNotFound = errors.New("no such record")

// Options say how to open a store.
type Options struct {
	// ReadOnly leaves the directory untouched, after a crash too. Commit then fails.
	ReadOnly bool
	// DeviceBytes is the most that the device's records can take. It sizes the
	// space that the store sets aside on the host disk.
	DeviceBytes int64
}

// Store is the metadata of one volume.
type Store struct {
	db   *badger.DB
	dir  string
	copy string // a temporary copy that stands in for dir
	// snapshot is the last commit. A new transaction would wait for the commit under way.
	snapshot *badger.Txn
	// pending holds every change since the snapshot, and newer those since Freeze.
	pending, newer *changes
	reserve        *reserve
}

// Create makes an empty store in a new directory.
func Create(dir string, options Options) (*Store, error) {
	if err := os.Mkdir(dir, 0o700); err != nil {
		return nil, fmt.Errorf("create the metadata: %w", err)
	}
	return open(dir, options)
}

// Open opens a store. The caller keeps other processes out of the directory.
func Open(dir string, options Options) (*Store, error) {
	if err := checkTables(dir); err != nil {
		return nil, err
	}
	return open(dir, options)
}

func open(dir string, options Options) (_ *Store, err error) {
	s := &Store{dir: dir, pending: new(changes)}
	defer func() {
		if err != nil {
			err = errors.Join(fmt.Errorf("open the metadata in %s: %w", dir, err), s.Close())
		}
	}()
	switch {
	case !options.ReadOnly:
		s.reserve = newReserve(dir, options.DeviceBytes)
		if err = s.reserve.makeRoom(2 * memTableBytes); err == nil {
			s.db, err = openBadger(dir, false)
		}
	case closedCleanly(dir):
		s.db, err = openBadger(dir, true)
	default: // Badger has to write in order to replay its log
		if s.copy, err = temporaryCopy(dir); err == nil {
			s.db, err = openBadger(s.copy, false)
		}
	}
	if err != nil {
		s.db = nil                                     // Badger can return a half-open one, which panics when closed
		if strings.Contains(err.Error(), "checksum") { // it wraps its errors as text
			err = fmt.Errorf("it is damaged; restore it from a copy: %w", err)
		}
		return nil, err
	}
	if !s.db.Opts().ReadOnly {
		if err := s.finishStaged(); err != nil {
			return nil, err
		}
	}
	s.snapshot = s.db.NewTransaction(false)
	return s, nil
}

// Close closes the store. Changes that were not committed are lost.
func (s *Store) Close() (err error) {
	if s.snapshot != nil {
		s.snapshot.Discard()
	}
	if s.db != nil && s.reserve != nil {
		// Closing writes a table. Without room for it, Badger's log keeps the commits.
		err = s.reserve.makeRoom(2 * memTableBytes)
	}
	if s.db != nil && err == nil {
		if err = s.db.Close(); err != nil {
			err = fmt.Errorf("close the metadata: %w", err)
		}
	}
	return errors.Join(err, os.RemoveAll(s.copy))
}
