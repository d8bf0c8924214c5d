package meta

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func newStore(t *testing.T) (*Store, string) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "meta")
	s, err := Create(dir, Options{})
	testkit.Must(t, err)
	return s, dir
}

func mustOpen(t *testing.T, dir string, readOnly bool) *Store {
	t.Helper()
	s, err := Open(dir, Options{ReadOnly: readOnly})
	testkit.Must(t, err)
	return s
}

func commit(t *testing.T, s *Store) {
	t.Helper()
	testkit.Must(t, s.Freeze().Commit())
	s.Settle()
}

// killed returns the directory as kill -9 would leave it now.
func killed(t *testing.T, dir string) string {
	t.Helper()
	left := t.TempDir()
	testkit.Must(t, os.CopyFS(left, os.DirFS(dir)))
	return left
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files, err := os.ReadDir(dir)
	testkit.Must(t, err)
	all := map[string]string{}
	for _, file := range files {
		data, err := os.ReadFile(filepath.Join(dir, file.Name()))
		testkit.Must(t, err)
		all[file.Name()] = string(data)
	}
	return all
}

func deviceRecords(t *testing.T, s *Store) map[uint64]string {
	t.Helper()
	records := map[uint64]string{}
	testkit.Must(t, s.DeviceRecords(func(id uint64, value []byte) error {
		records[id] = string(value)
		return nil
	}))
	return records
}

func TestReadsSeePendingAndCommittedChanges(t *testing.T) {
	s, dir := newStore(t)
	random, model, durable := rand.New(rand.NewPCG(1, 1)), map[string]string{}, map[string]string{}
	change := func() {
		name := fmt.Sprint("user.", random.IntN(20))
		value := "xyz"[:random.IntN(3)]
		if random.IntN(3) > 0 {
			s.SetXattr(5, name, []byte(value))
			model[name] = value
		} else {
			s.DeleteXattr(5, name)
			delete(model, name)
		}
		s.SetXattr(uint64(4+2*random.IntN(2)), name, nil) // neighbours, which no scan should show
	}
	for step := range 1500 {
		change()
		switch random.IntN(60) {
		case 0, 1, 2:
			batch := s.Freeze()
			durable = maps.Clone(model)
			change()
			testkit.Must(t, batch.Commit())
			change()
			s.Settle()
		case 3:
			s.Freeze() // a commit that never happens
		case 4:
			testkit.Must(t, s.Close())
			s, model = mustOpen(t, dir, false), maps.Clone(durable)
		}
		var names []string
		testkit.Must(t, s.Xattrs(5, func(_ uint64, name string, _ int) { names = append(names, name) }))
		name := fmt.Sprint("user.", random.IntN(20))
		got, err := s.Xattr(5, name)
		if want, ok := model[name]; string(got) != want || errors.Is(err, ErrNotFound) == ok || !slices.Equal(names, slices.Sorted(maps.Keys(model))) {
			t.Fatalf("step %d: %s is %q (%v) among %v, want %v", step, name, got, err, names, model)
		}
	}
	testkit.Must(t, s.Close())
}

func TestABatchPastTheTransactionLimitIsAtomic(t *testing.T) {
	s, dir := newStore(t)
	s.SetDeviceRecord(0, []byte("old"))
	commit(t, s)
	before := deviceRecords(t, s)
	s.SetDeviceRecord(0, nil)
	for id := range uint64(2 * s.db.MaxBatchCount()) {
		s.SetDeviceRecord(id+1, []byte{byte(id)})
	}
	s.SetXattr(1, "user.large", make([]byte, 64<<10))
	after, batch := deviceRecords(t, s), s.Freeze()

	testkit.Must(t, s.update(manyTxns, batch.stagePieces))
	staged := killed(t, dir)
	testkit.Must(t, batch.stage())
	ready := killed(t, dir)
	testkit.Must(t, errors.Join(s.finishStaged(), batch.Commit(), s.Close()))
	for left, want := range map[string]map[uint64]string{staged: before, ready: after, dir: after} {
		for _, readOnly := range []bool{true, false} {
			s := mustOpen(t, left, readOnly)
			if got := deviceRecords(t, s); !maps.Equal(got, want) {
				t.Errorf("%d records, want %d", len(got), len(want))
			}
			testkit.Must(t, s.scanKind(kindStaged, Every, func(string, []byte) error { return errors.New("a staged piece is left") }))
			testkit.Must(t, s.Close())
		}
	}
}

func TestOpenAfterAKill(t *testing.T) {
	s, dir := newStore(t)
	s.SetOrphan(20, true)
	commit(t, s)
	left := killed(t, dir)
	testkit.Must(t, s.Close())
	for _, name := range []string{"00099.mem", "000099.vlog"} {
		testkit.Must(t, os.WriteFile(filepath.Join(left, name), nil, 0o600))
	}
	for _, readOnly := range []bool{true, false, true} {
		before := contents(t, left)
		s := mustOpen(t, left, readOnly)
		if orphans, err := s.Orphans(); err != nil || !slices.Equal(orphans, []uint64{20}) {
			t.Errorf("orphans %v: %v", orphans, err)
		}
		testkit.Must(t, s.Close())
		if readOnly && !maps.Equal(before, contents(t, left)) {
			t.Error("a read-only open changed the directory")
		}
	}
}

func TestOpenDoesNotReplaceMissingMetadata(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(dir, Options{})
	if files, _ := os.ReadDir(dir); err == nil || len(files) > 0 {
		t.Errorf("got %v, and files %v", err, files)
	}
}

func TestDamageToAnyFileIsRefusedOrHarmless(t *testing.T) {
	s, dir := newStore(t)
	for id := range uint64(300) {
		s.SetDeviceRecord(id, bytes.Repeat([]byte{byte(id)}, 100))
	}
	commit(t, s)
	want, random := deviceRecords(t, s), rand.New(rand.NewPCG(1, 1))
	testkit.Must(t, s.Close())
	files, err := os.ReadDir(dir)
	testkit.Must(t, err)
	for _, file := range files {
		if name := file.Name(); name != "MANIFEST" && filepath.Ext(name) != ".sst" {
			continue
		}
		path := filepath.Join(dir, file.Name())
		whole, err := os.ReadFile(path)
		testkit.Must(t, err)
		for round := range 120 {
			// Anywhere, or among the lengths at the end.
			at, spoiled := len(whole)-1-random.IntN(min(len(whole), []int{1 << 30, 24}[round%2])), slices.Clone(whole)
			spoiled[at] ^= 1 << random.IntN(8)
			if round%3 == 0 {
				spoiled = spoiled[:at]
			}
			testkit.Must(t, os.WriteFile(path, spoiled, 0o600))
			if s, err := Open(dir, Options{ReadOnly: true}); err == nil {
				if !maps.Equal(deviceRecords(t, s), want) {
					t.Fatalf("damage at byte %d of %s changes the records", at, file.Name())
				}
				testkit.Must(t, s.Close())
			}
			if left, err := os.ReadDir(dir); err != nil || len(left) != len(files) {
				t.Fatalf("damage at byte %d of %s costs a file", at, file.Name())
			}
		}
		testkit.Must(t, os.WriteFile(path, whole, 0o600))
	}
}
