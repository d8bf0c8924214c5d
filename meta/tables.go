package meta

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/table"
)

// checkTables looks for the damage that Badger would make worse. It makes a new
// database where the manifest is missing, deletes the tables that a damaged one
// omits, even when read-only, and panics on a table that has lost its end.
func checkTables(dir string) error {
	file, err := os.Open(filepath.Join(dir, badger.ManifestFilename))
	if err != nil {
		return fmt.Errorf("the metadata is missing or unreadable; restore %s from a copy: %w", dir, err)
	}
	manifest, _, err := badger.ReplayManifestFile(file, 0, badger.DefaultOptions(dir).WithLogger(nil))
	if err = errors.Join(err, file.Close()); err == nil {
		err = checkListed(dir, manifest)
	}
	if err != nil {
		return fmt.Errorf("the metadata is damaged; restore %s from a copy: %w", dir, err)
	}
	return nil
}

func checkListed(dir string, manifest badger.Manifest) error {
	for id := range manifest.Tables {
		if err := checkFooter(table.NewFilename(id, dir)); err != nil {
			return err
		}
	}
	files, err := os.ReadDir(dir)
	if err != nil || !closedCleanly(dir) { // a crash does leave tables that were never listed
		return err
	}
	for _, file := range files {
		id, isTable := table.ParseFileID(file.Name())
		if _, listed := manifest.Tables[id]; isTable && !listed {
			return fmt.Errorf("the manifest omits %s", file.Name())
		}
	}
	return nil
}

// checkFooter follows the lengths at the end of a table: of its checksum, then of its index.
func checkFooter(path string) (err error) {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	end, length := info.Size(), make([]byte, 4)
	for range 2 {
		_, err := file.ReadAt(length, end-4)
		n := int64(binary.BigEndian.Uint32(length))
		if end -= 4 + n; err != nil || n == 0 || end < 0 {
			return fmt.Errorf("%s has lost its end", filepath.Base(path))
		}
	}
	return nil
}
