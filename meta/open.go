package meta

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"

	"github.com/dgraph-io/badger/v4"

	"github.com/womfs/womfs/internal/host"
)

// Create makes an empty store in a new directory.
func Create(dir string, options Options) (*Store, error) {
	if err := os.Mkdir(dir, 0o700); err != nil {
		return nil, fmt.Errorf("create the metadata: %w", err)
	}
	return openWritable(dir, options)
}

// Open opens a store. The caller keeps other processes out of the directory.
func Open(dir string, options Options) (*Store, error) { return OpenIf(dir, options, nil) }

// OpenIf opens a store if accept returns nil. Badger cuts a log at its first damage and
// deletes the tables that it does not expect, so after a crash accept is first
// shown the store read-only, and a refusal costs nothing.
//
// Where damage has taken commits from the middle, Open fails. OpenIf offers the store as it was before
// the lost commits, so accept must be able to tell that the store is old. OpenIf does the same where a flush has failed half way.
func OpenIf(dir string, options Options, accept func(*Store) error) (*Store, error) {
	trialManifest, err := checkTables(dir)
	if err != nil {
		return nil, err
	}
	if trialManifest != nil && accept == nil {
		return nil, explain(dir, errors.New("the manifest and the tables disagree"))
	}
	if options.ReadOnly || !closedCleanly(dir) || trialManifest != nil {
		trial, droppedLogs, err := openReadOnly(dir, trialManifest, accept != nil)
		if err == nil {
			trial, err = trial.keepIf(accept)
		}
		// With no room for an overlay, a writable open goes on without the trial.
		skipTrial := errors.Is(err, errNoScratch) && trialManifest == nil
		if options.ReadOnly || err != nil && !skipTrial {
			return trial, err
		}
		if trial != nil {
			if err := trial.endTrial(options.Host, droppedLogs); err != nil {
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

// endTrial closes a store that was accepted read-only, and gives its directory the logs and the manifest that the trial used.
func (s *Store) endTrial(on *host.Host, droppedLogs []string) error {
	err := s.Close()
	for _, name := range droppedLogs {
		err = errors.Join(err, os.Remove(filepath.Join(s.dir, name)))
	}
	if err != nil || s.trialManifest == "" {
		return err
	}
	return explain(s.dir, replaceManifest(on, s.dir, []byte(s.trialManifest)))
}

// keepIf returns the store if accept returns nil, and otherwise closes the store.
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

// openReadOnly leaves the directory untouched. With mayDropLogs it does without the
// newest logs if dropping them makes the chain whole, and returns the names of the dropped logs.
func openReadOnly(dir string, trialManifest []byte, mayDropLogs bool) (s *Store, droppedLogs []string, err error) {
	if closedCleanly(dir) && trialManifest == nil {
		s = &Store{dir: dir}
		if err := s.start(badgerOptions(dir).WithReadOnly(true)); err == nil {
			return s, nil, nil
		}
		if err := s.Close(); err != nil {
			return nil, nil, err
		}
	}
	logs, err := logNames(dir)
	for keep := len(logs); err == nil; keep-- {
		s = &Store{dir: dir, trialManifest: string(trialManifest)}
		err = s.startOverlay(logs[keep:])
		if err == nil {
			return s, logs[keep:], nil
		}
		if mayDropLogs && keep > 0 && errors.Is(err, errBrokenChain) {
			err = nil
		}
		err = errors.Join(err, s.Close())
	}
	return nil, nil, explain(dir, err)
}

// start opens Badger. If start fails, the store still has to be closed.
func (s *Store) start(options badger.Options) (err error) {
	s.logger = newErrorLogger()
	s.db, err = openBadger(options.WithLogger(s.logger))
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
	s.snapshot = s.db.NewTransaction(false)
	s.pending = new(changes)
	s.redo = new(redo)
	if s.reserve != nil {
		return chownToOwner(s.dir)
	}
	return nil
}

// explain adds the likely cause and the remedy to a failure to open a store.
func explain(dir string, err error) error {
	_, fromHost := errors.AsType[syscall.Errno](err)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, os.ErrPermission):
		return fmt.Errorf("the metadata belongs to another user; use the volume as its owner, or chown -R %s: %w", dir, err)
	case errors.Is(err, syscall.EIO):
		return fmt.Errorf("open the metadata: the host has failed; check its disk, or restore %s from a copy: %w", dir, err)
	case errors.Is(err, ErrHostFull), errors.Is(err, errNoScratch), fromHost && !errors.Is(err, os.ErrNotExist):
		return fmt.Errorf("open the metadata in %s: %w", dir, err)
	}
	return fmt.Errorf("open the metadata: it is damaged; restore %s from a copy: %w", dir, err)
}
