package meta

import (
	"fmt"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

const (
	// memTableBytes must never shrink: replaying a log that an earlier release left could overflow the memtable.
	memTableBytes = 4 << 20
	// maxValueBytes keeps every value in the LSM tree, so the value log needs no garbage collection.
	maxValueBytes = 256 << 10
)

func badgerOptions(dir string) badger.Options {
	return badger.DefaultOptions(dir).
		WithSyncWrites(false). // see logSyncer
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
		WithDetectConflicts(false).
		WithMetricsEnabled(false).
		WithLogger(nil) // see errorLogger
}

// openBadger needs a directory that has passed checkTables.
func openBadger(options badger.Options) (db *badger.DB, err error) {
	defer func() {
		if cause := recover(); cause != nil { // Badger trusts the lengths in a log
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			db = nil // Badger can return a half-open database, which panics when closed
		}
	}()
	return badger.Open(options)
}
