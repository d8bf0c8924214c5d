package meta

import (
	"encoding/binary"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/badger/v4/table"
	"google.golang.org/protobuf/proto"

	"github.com/womfs/womfs/internal/host"
)

// When a sync of its manifest fails, Badger deletes the tables that it was entering, and keeps
// the log or the tables that they were made from. The entry stays, and Badger would never open again.

const (
	manifestHeaderBytes = 8 // the magic and the versions
	entryHeaderBytes    = 8 // a length and a checksum
	// newManifestName is the new manifest until it is renamed over the old.
	newManifestName = "MENDED"
)

// withoutFailedEntries returns the manifest without the entries that create a listed table which
// is missing, and the tables that it then lists. Badger must have read the manifest without error.
func withoutFailedEntries(dir string, listed []uint64) (repaired []byte, tables []uint64, err error) {
	text, err := os.ReadFile(filepath.Join(dir, badger.ManifestFilename))
	if err != nil {
		return nil, nil, err
	}
	failed := func(change *pb.ManifestChange) bool {
		if change.Op != pb.ManifestChange_CREATE || !slices.Contains(listed, change.Id) {
			return false
		}
		_, err := os.Lstat(table.NewFilename(change.Id, dir))
		return errors.Is(err, os.ErrNotExist)
	}
	repaired = slices.Clone(text[:manifestHeaderBytes])
	text = text[manifestHeaderBytes:]
	kept := map[uint64]bool{}
	for len(text) >= entryHeaderBytes {
		end := entryHeaderBytes + int(binary.BigEndian.Uint32(text))
		if end > len(text) { // a crash cut it short
			break
		}
		var entry pb.ManifestChangeSet
		if err := proto.Unmarshal(text[entryHeaderBytes:end], &entry); err != nil {
			return nil, nil, err
		}
		if !slices.ContainsFunc(entry.Changes, failed) {
			repaired = append(repaired, text[:end]...)
			applyEntry(kept, &entry)
		}
		text = text[end:]
	}
	return repaired, slices.Collect(maps.Keys(kept)), nil
}

func applyEntry(tables map[uint64]bool, entry *pb.ManifestChangeSet) {
	for _, change := range entry.Changes {
		if change.Op == pb.ManifestChange_CREATE {
			tables[change.Id] = true
		} else {
			delete(tables, change.Id)
		}
	}
}

// replaceManifest leaves the old manifest or the new, whenever it is cut short.
func replaceManifest(on *host.Host, dir string, text []byte) error {
	next := filepath.Join(dir, newManifestName)
	if err := os.RemoveAll(next); err != nil {
		return err
	}
	if err := os.WriteFile(next, text, 0o644); err != nil {
		return err
	}
	if err := host.Sync(on, next); err != nil {
		return err
	}
	if err := os.Rename(next, filepath.Join(dir, badger.ManifestFilename)); err != nil {
		return err
	}
	return host.Sync(on, dir)
}
