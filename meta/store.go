package meta

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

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
	// Host is for this module's tests, which have one that fails on demand.
	Host *host.Host
}

// Store is the metadata of one volume.
type Store struct {
	db      *badger.DB
	dir     string
	overlay string // a temporary directory that stands in for dir
	// trialManifest stands in for the manifest there, unless it is nil.
	trialManifest []byte
	watcher       *watcher
	link          string // the end of the chain
	logs          logSyncer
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
	return openWritable(dir, options)
}

// Open opens a store. The caller keeps other processes out of the directory.
func Open(dir string, options Options) (*Store, error) { return OpenIf(dir, options, nil) }

// OpenIf opens a store if accept does. Badger cuts a log at its first damage and
// deletes the tables that it does not expect, so after a crash accept is first
// shown the store read-only, and a refusal costs nothing.
//
// Where damage has taken commits from the middle, Open fails. OpenIf offers the store as it was before
// them, so accept must be able to tell that it is old. It does the same where a flush has failed half way.
func OpenIf(dir string, options Options, accept func(*Store) error) (*Store, error) {
	trialManifest, err := checkTables(dir)
	if err != nil {
		return nil, err
	}
	if trialManifest != nil && accept == nil {
		return nil, explain(dir, errors.New("the manifest and the tables disagree"))
	}
	if options.ReadOnly || !closedCleanly(dir) || trialManifest != nil {
		trial, spoiled, err := openReadOnly(dir, trialManifest, accept != nil)
		if err == nil {
			trial, err = trial.keepIf(accept)
		}
		canDoWithout := errors.Is(err, errNoScratch) && trialManifest == nil
		if options.ReadOnly || err != nil && !canDoWithout {
			return trial, err
		}
		if trial != nil {
			if err := trial.endTrial(options.Host, spoiled); err != nil {
				return nil, err
			}
		}
	}
	s, err := openWritable(dir, options)
	if err != nil {
		return nil, err
	}
	return s.keepIf(accept)
}

// endTrial closes a store that was accepted read-only, and makes its directory what it showed.
func (s *Store) endTrial(on *host.Host, spoiledLogs []string) error {
	err := s.Close()
	for _, name := range spoiledLogs {
		err = errors.Join(err, os.Remove(filepath.Join(s.dir, name)))
	}
	if err != nil || s.trialManifest == nil {
		return err
	}
	return explain(s.dir, replaceManifest(on, s.dir, s.trialManifest))
}

func (s *Store) keepIf(accept func(*Store) error) (*Store, error) {
	if accept != nil {
		if err := accept(s); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	return s, nil
}

func openWritable(dir string, options Options) (*Store, error) {
	s := &Store{dir: dir, logs: logSyncer{host: options.Host, dir: dir}, reserve: newReserve(dir, options)}
	err := s.reserve.makeRoom(0)
	if err == nil {
		err = prepare(options.Host, dir)
	}
	if err == nil {
		err = s.start(badgerOptions(dir))
	}
	if err != nil {
		return nil, errors.Join(explain(dir, err), s.Close())
	}
	return s, nil
}

// openReadOnly leaves the directory untouched. With goBack it does without the
// newest logs if that makes the chain whole, and returns their names.
func openReadOnly(dir string, trialManifest []byte, goBack bool) (s *Store, spoiled []string, err error) {
	if closedCleanly(dir) && trialManifest == nil {
		s = &Store{dir: dir}
		if s.start(badgerOptions(dir).WithReadOnly(true)) == nil {
			return s, nil, nil
		}
		if err := s.Close(); err != nil {
			return nil, nil, err
		}
	}
	logs, err := logNames(dir)
	for keep := len(logs); err == nil; keep-- {
		s = &Store{dir: dir, trialManifest: trialManifest}
		err = s.startOverlay(logs[keep:])
		if err == nil {
			return s, logs[keep:], nil
		}
		if goBack && keep > 0 && errors.Is(err, errBrokenChain) {
			err = nil
		}
		err = errors.Join(err, s.Close())
	}
	return nil, nil, explain(dir, err)
}

// start opens Badger. If it fails, the store still has to be closed.
func (s *Store) start(options badger.Options) (err error) {
	s.watcher = newWatcher()
	s.db, err = openBadger(options.WithLogger(s.watcher))
	if err != nil {
		return err
	}
	s.link, err = lastLink(s.db)
	if err != nil {
		return err
	}
	if !options.ReadOnly {
		if err := s.finishStaged(); err != nil {
			return err
		}
	}
	s.snapshot, s.pending = s.db.NewTransaction(false), new(changes)
	if s.reserve != nil {
		return handOver(s.dir)
	}
	return nil
}

// Close closes the store. Changes that were not committed are lost. On a host that keeps failing it
// returns the cause within seconds, and Badger keeps the directory until the host recovers or the process ends.
func (s *Store) Close() (err error) {
	if s.snapshot != nil {
		s.snapshot.Discard()
	}
	if s.db != nil && s.reserve != nil {
		// Closing writes tables. Without room for them, Badger's log keeps the commits.
		err = s.reserve.makeRoom(0)
	}
	if s.db != nil && err == nil {
		err = s.watcher.await(s.db.Close)
		if err != nil {
			err = fmt.Errorf("close the metadata: %w", err)
		}
	}
	if s.reserve != nil {
		err = errors.Join(err, handOver(s.dir))
	}
	return errors.Join(err, s.logs.close(), os.RemoveAll(s.overlay))
}
