package meta

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/table"
)

// checkTables looks for the damage that Badger would make worse. It makes a new
// database where the manifest is missing, deletes the tables that a damaged manifest
// omits, even when read-only, and panics on a damaged table, where nothing can recover.
//
// A failed flush or compaction also leaves the manifest and the tables at odds.
// Where that explains them, it returns a manifest to try the store with.
func checkTables(dir string) (trialManifest []byte, err error) {
	file, err := os.Open(filepath.Join(dir, badger.ManifestFilename))
	if errors.Is(err, os.ErrPermission) {
		return nil, explain(dir, err)
	} else if err != nil {
		return nil, fmt.Errorf("the metadata is missing or unreadable; restore %s from a copy: %w", dir, err)
	}
	manifest, _, err := badger.ReplayManifestFile(file, 0, badgerOptions(dir))
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, explain(dir, err)
	}
	listed := slices.Collect(maps.Keys(manifest.Tables))
	unlisted, err := checkListed(dir, listed)
	switch {
	case err == nil && unlisted:
		trialManifest, _, err = withoutFailedEntries(dir, listed)
	case errors.Is(err, os.ErrNotExist):
		repaired, kept, repairErr := withoutFailedEntries(dir, listed)
		if repairErr == nil {
			_, repairErr = checkListed(dir, kept)
		}
		if repairErr == nil {
			return repaired, nil
		}
	}
	return trialManifest, explain(dir, err)
}

// checkListed verifies the listed tables, and reports whether a clean close has left others.
// None of those may hold a later commit than the listed ones.
func checkListed(dir string, listed []uint64) (unlisted bool, err error) {
	var latest uint64
	for _, id := range listed {
		version, err := checkTable(table.NewFilename(id, dir))
		if err != nil {
			return false, err
		}
		latest = max(latest, version)
	}
	files, err := os.ReadDir(dir)
	if err != nil || !closedCleanly(dir) { // a crash does leave tables that were never listed
		return false, err
	}
	for _, file := range files {
		id, isTable := table.ParseFileID(file.Name())
		if !isTable || slices.Contains(listed, id) {
			continue
		}
		unlisted = true
		version, err := checkTable(filepath.Join(dir, file.Name()))
		if err == nil && version > latest { // a table that was never finished holds nothing
			return false, fmt.Errorf("the manifest omits %s", file.Name())
		}
	}
	return unlisted, nil
}

// checkTable verifies all of a table now, because a block that fails later passes for the end of the data.
// It returns the table's latest commit.
func checkTable(path string) (version uint64, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	if !hasFooter(data) {
		return 0, fmt.Errorf("%s has lost its end", filepath.Base(path))
	}
	defer func() {
		if recover() != nil || err != nil {
			err = fmt.Errorf("%s fails its checksum", filepath.Base(path))
		}
	}()
	t, err := table.OpenInMemoryTable(data, 0, &table.Options{ChkMode: options.OnBlockRead})
	if err != nil {
		return 0, err
	}
	return t.MaxVersion(), t.VerifyChecksum()
}

// hasFooter follows the lengths at the end of a table: of its checksum, then of its index.
func hasFooter(data []byte) bool {
	for range 2 {
		end := len(data) - 4
		if end < 0 {
			return false
		}
		length := int(binary.BigEndian.Uint32(data[end:]))
		if length == 0 || length > end {
			return false
		}
		data = data[:end-length]
	}
	return true
}
