package meta

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/dgraph-io/badger/v4"
)

var errNoScratch = errors.New("copy its logs to read them after a crash; set TMPDIR to a disk with room")

// startOverlay opens a temporary copy of the directory, without some of its logs, and with links to its tables.
// Badger has to write in order to replay a log, but with no compaction it leaves its tables alone.
func (s *Store) startOverlay(without []string) error {
	err := s.fillOverlay(without)
	if errors.Is(err, os.ErrPermission) && s.overlay != "" || errors.Is(err, syscall.EIO) {
		return err
	}
	if err != nil {
		return fmt.Errorf("%w: %v", errNoScratch, err) //nolint:errorlint // the cause lies in TMPDIR, not in the store
	}
	return s.start(badgerOptions(s.overlay).
		WithNumCompactors(0).WithCompactL0OnClose(false).WithNumLevelZeroTablesStall(1 << 20))
}

func (s *Store) fillOverlay(without []string) error {
	dir, err := filepath.Abs(s.dir)
	if err != nil {
		return err
	}
	files, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	s.overlay, err = os.MkdirTemp("", "womfs-meta-")
	if err != nil {
		return err
	}
	for _, file := range files {
		name := file.Name()
		from := filepath.Join(dir, name)
		if name == lockName || isReserve(name) || slices.Contains(without, name) || file.IsDir() || dispensable(from) {
			continue
		}
		if err := linkOrCopy(filepath.Join(s.overlay, name), from); err != nil {
			return err
		}
	}
	if s.trialManifest != "" {
		if err := os.WriteFile(filepath.Join(s.overlay, badger.ManifestFilename), []byte(s.trialManifest), 0o600); err != nil {
			return err
		}
	}
	return newReserve(s.overlay, Options{}).makeRoom(0) // an empty reserve, so this only checks for room
}

// linkOrCopy links to a table that Badger could open, and copies any other file.
func linkOrCopy(to, from string) error {
	if filepath.Ext(from) == tableExt && access(from) == nil {
		if err := os.Symlink(from, to); err == nil {
			return nil
		}
	}
	return copyFile(to, from)
}
