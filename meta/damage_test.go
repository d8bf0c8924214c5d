package meta

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/womfs/womfs/internal/testkit"
)

// awaitFlush waits until the last life's log is in a table.
func awaitFlush(t *testing.T, dir string) {
	for logs := 2; logs > 1; time.Sleep(time.Millisecond) {
		names, err := logNames(dir)
		testkit.Must(t, err)
		logs = len(names)
	}
}

// threeLives returns a store with one commit in each of two tables and a log, and as it was before the second table.
func threeLives(t *testing.T) (last, earlier string) {
	s, dir := newStore(t)
	for id := range uint64(3) {
		if id > 0 {
			s = mustOpen(t, dir, false)
		}
		awaitFlush(t, dir)
		s.SetDeviceRecord(id, []byte("kept"))
		commit(t, s)
		earlier, last = last, killed(t, dir)
		testkit.Must(t, s.Close())
		if id > 0 {
			dir = killed(t, last)
		}
	}
	return last, earlier
}

func TestCommitsMissingFromTheMiddleAreNoticed(t *testing.T) {
	whole, earlier := threeLives(t)
	put := func(dir, name string) {
		testkit.Must(t, copyFile(filepath.Join(dir, name), filepath.Join(earlier, name)))
	}
	for name, spoil := range map[string]func(dir string){
		"an older manifest": func(dir string) { put(dir, "MANIFEST") },
		"an earlier log cut short": func(dir string) { // as if the kill had come before its table was listed
			put(dir, "MANIFEST")
			put(dir, "00001.mem")
			testkit.Must(t, os.Truncate(filepath.Join(dir, "00001.mem"), logHeaderBytes+9))
		},
	} {
		dir := killed(t, whole)
		spoil(dir)
		before, refusal := contents(t, dir), errors.New("too old")
		for _, readOnly := range []bool{true, false} {
			if _, err := Open(dir, Options{ReadOnly: readOnly}); !errors.Is(err, errBrokenChain) {
				t.Errorf("%s: %v", name, err)
			}
			if _, err := OpenIf(dir, Options{ReadOnly: readOnly}, func(*Store) error { return refusal }); !errors.Is(err, refusal) {
				t.Errorf("%s: %v", name, err)
			}
		}
		if !maps.Equal(contents(t, dir), before) {
			t.Errorf("%s: a refusal changed the directory", name)
		}
		s, err := OpenIf(dir, Options{}, func(*Store) error { return nil })
		testkit.Must(t, err)
		if got := deviceRecords(t, s); !maps.Equal(got, map[uint64]string{0: "kept"}) {
			t.Errorf("%s: the store as it was before the gap has %v", name, got)
		}
		testkit.Must(t, s.Close())
	}
}

func TestFilesThatHoldNothingCannotSpoilAStore(t *testing.T) {
	s, dir := newStore(t)
	s.SetDeviceRecord(1, []byte("kept"))
	commit(t, s)
	testkit.Must(t, s.Close())
	for _, name := range []string{"DISCARD", "KEYREGISTRY", "000001.vlog", reserveName} {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte("twenty bytes of junk"), 0o600))
	}
	for _, readOnly := range []bool{true, false} {
		s := mustOpen(t, dir, readOnly)
		if got := deviceRecords(t, s); got[1] != "kept" {
			t.Errorf("got %v", got)
		}
		testkit.Must(t, s.Close())
	}
}

// FuzzRecords puts a record in any table, and reads all of them.
func FuzzRecords(f *testing.F) {
	dir := filepath.Join(f.TempDir(), "meta")
	s, err := Create(dir, Options{})
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { _ = s.Close() }) // nothing was committed
	for _, table := range []byte("VKINLEXOMADS") {
		for _, length := range []int{0, 8, 20, 120} {
			f.Add([]byte(key(table, 1, 2)), make([]byte, length))
			f.Add([]byte{table}, make([]byte, length))
		}
	}
	f.Fuzz(func(t *testing.T, k, value []byte) {
		s.pending = new(changes)
		s.set(string(k), append([]byte{}, value...))
		_, volumeErr := s.Volume()
		_, stampErr := s.Stamp()
		_, orphansErr := s.Orphans()
		_, mendedErr := s.Mended()
		entry, page := func(Entry) bool { return true }, func(uint64, []byte) error { return nil }
		for _, err := range []error{
			volumeErr, stampErr, orphansErr, mendedErr, s.Names(entry), s.List(Every, 0, entry), s.Allocation(page), s.DeviceRecords(page),
			s.Inodes(func(uint64, Inode) error { return nil }), s.Extents(Every, func(uint64, int64, []Extent) {}), s.Xattrs(Every, func(uint64, string, int) {}),
		} {
			if err != nil && !errors.Is(err, ErrNotFound) && err.Error() != damagedRecord(string(k)).Error() {
				t.Errorf("the error does not name the record: %v", err)
			}
		}
		err := s.Redo(value)
		if err != nil && !errors.Is(err, errDamagedChanges) {
			t.Errorf("a redo: %v", err)
		}
	})
}
