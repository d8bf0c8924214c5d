package meta

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

const (
	// memTableBytes must never shrink: replaying a log that an earlier release left could overflow the table.
	memTableBytes = 4 << 20
	// maxValueBytes keeps every value in the tree, so the value log needs no garbage collection.
	maxValueBytes = 256 << 10
)

func openBadger(dir string, readOnly bool) (*badger.DB, error) {
	if !readOnly {
		if err := removeEmptyLogs(dir); err != nil {
			return nil, err
		}
	}
	return badger.Open(badger.DefaultOptions(dir).
		WithReadOnly(readOnly).
		WithSyncWrites(true). // DB.Sync would skip rotated logs
		WithMemTableSize(memTableBytes).
		WithNumMemtables(3).
		WithValueThreshold(maxValueBytes).
		WithValueLogFileSize(1 << 20).
		WithBaseLevelSize(2 * memTableBytes).
		WithNumLevelZeroTables(2).
		WithNumCompactors(2).
		WithCompactL0OnClose(true).
		WithCompression(options.None).
		WithBlockCacheSize(0).
		WithChecksumVerificationMode(options.OnTableRead). // a block that fails later passes for the end of the data
		WithDetectConflicts(false).
		WithMetricsEnabled(false).
		WithLogger(nil))
}

// removeEmptyLogs deletes the files of no length that a kill can leave, and on which Open fails.
func removeEmptyLogs(dir string) error {
	files, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, file := range files {
		if ext := filepath.Ext(file.Name()); ext != ".mem" && ext != ".vlog" {
			continue
		}
		info, err := file.Info()
		if err == nil && info.Size() == 0 {
			err = os.Remove(filepath.Join(dir, file.Name()))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// closedCleanly looks for what Badger removes when it closes: its logs and its lock file.
func closedCleanly(dir string) bool {
	files, err := os.ReadDir(dir)
	return err == nil && !slices.ContainsFunc(files, func(file os.DirEntry) bool {
		return filepath.Ext(file.Name()) == ".mem" || file.Name() == "LOCK"
	})
}

func temporaryCopy(dir string) (string, error) {
	temporary, err := os.MkdirTemp("", "womfs-meta-")
	if err == nil {
		err = os.CopyFS(temporary, os.DirFS(dir))
	}
	if err != nil {
		return temporary, fmt.Errorf("copy it to read it after a crash; set TMPDIR to a disk with room: %w", err)
	}
	return temporary, nil
}

// syncDir makes the names of Badger's new files durable, which Badger does not.
func syncDir(dir string) error {
	file, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
