package meta

import (
	"errors"
	"fmt"
	"os"

	"github.com/dgraph-io/badger/v4"

	"github.com/womfs/womfs/internal/host"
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
	// Host is for this module's tests, which have a host that fails on demand.
	Host *host.Host
}

// Store is the metadata of one volume. Store is promised to be comparable, so no field may be a slice or a map.
type Store struct {
	db      *badger.DB
	dir     string
	overlay string // a temporary directory that stands in for dir
	// trialManifest, unless empty, stands in for the manifest in the overlay.
	trialManifest string
	logger        *errorLogger
	link          string // the key of the last link; see chain.go
	logs          logSyncer
	// snapshot is the last commit. A new transaction would wait for the commit under way.
	snapshot    *badger.Txn
	pending     *changes // every change since the snapshot
	sinceFreeze *changes // the pending changes that the batch under way lacks
	redo        *redo
	reserve     *reserve // nil if the store is read-only
}

// Close closes the store. Changes that were not committed are lost. On a host that keeps failing, Close
// returns the cause within seconds, and Badger keeps the directory until the host recovers or the process ends.
func (s *Store) Close() (err error) {
	if s.snapshot != nil {
		s.snapshot.Discard()
	}
	if s.db != nil && s.reserve != nil {
		// Closing writes tables. Without room for the tables, Badger's log keeps the commits.
		err = s.reserve.makeRoom(0)
	}
	if s.db != nil && err == nil {
		err = s.logger.awaitClose(s.db.Close)
		if err != nil {
			err = fmt.Errorf("close the metadata: %w", err)
		}
	}
	if s.reserve != nil {
		err = errors.Join(err, chownToOwner(s.dir))
	}
	return errors.Join(err, s.logs.close(), os.RemoveAll(s.overlay))
}
