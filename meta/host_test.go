package meta

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/dgraph-io/badger/v4"

	"github.com/womfs/womfs/internal/host/twin"
	"github.com/womfs/womfs/internal/testkit"
)

// putBack makes dir what a copy of it holds.
func putBack(t *testing.T, dir, from string) {
	testkit.Must(t, os.RemoveAll(dir))
	testkit.Must(t, os.CopyFS(dir, os.DirFS(from)))
}

// storeOnTwin returns a store that has committed record 0, and so has its log open on the twin.
func storeOnTwin(t *testing.T) (*Store, string, *twin.Twin) {
	s, dir := newStore(t)
	testkit.Must(t, s.Close())
	on := twin.New(1)
	s, err := Open(dir, Options{Host: on.Host()})
	testkit.Must(t, err)
	s.SetDeviceRecord(0, []byte("kept"))
	commit(t, s)
	return s, dir, on
}

func TestACommitWhoseSyncFailedIsDurableBeforeAnyoneBuildsOnIt(t *testing.T) {
	s, dir, on := storeOnTwin(t)
	on.Fail(twin.Fault{Call: twin.Sync, N: 1, Scope: twin.Once})
	value := strings.Repeat("x", 50_000)
	s.SetDeviceRecord(1, []byte(value))
	if err := s.Freeze().Commit(); !errors.Is(err, syscall.EIO) {
		t.Fatalf("the commit: %v", err)
	}
	left := killed(t, dir)
	testkit.Must(t, s.Close())
	putBack(t, dir, left)
	// Badger would soon move the log to a table, so the cache goes before it starts.
	testkit.Must(t, errors.Join(prepare(on.Host(), dir), on.DropCache()))
	s = mustOpen(t, dir, true)
	if deviceRecords(t, s)[1] != value {
		t.Error("the commit is lost")
	}
	testkit.Must(t, s.Close())
}

func TestBadgerIsKeptFromAHostThatHasShutDown(t *testing.T) {
	s, dir, on := storeOnTwin(t)
	on.Fail(twin.Fault{Call: twin.Read, N: 1, Scope: twin.Total})
	s.SetDeviceRecord(1, []byte("never written"))
	if err := s.Freeze().Commit(); !errors.Is(err, syscall.EIO) {
		t.Errorf("the commit: %v", err)
	}
	testkit.Must(t, s.Close())
	s = mustOpen(t, dir, true)
	if got := deviceRecords(t, s); !maps.Equal(got, map[uint64]string{0: "kept"}) {
		t.Errorf("got %v", got)
	}
	testkit.Must(t, s.Close())
}

func TestAManifestEntryWhoseSyncFailedIsDropped(t *testing.T) {
	s, dir := newStore(t)
	s.SetDeviceRecord(1, []byte("kept"))
	commit(t, s)
	left, flushed := killed(t, dir), killed(t, dir)
	testkit.Must(t, s.Close())
	// Badger has entered the table that it made of the log, then deleted it, and kept the log.
	s = mustOpen(t, flushed, false)
	awaitFlush(t, flushed)
	testkit.Must(t, copyFile(filepath.Join(left, badger.ManifestFilename), filepath.Join(flushed, badger.ManifestFilename)))
	testkit.Must(t, s.Close())
	before, refusal := contents(t, left), errors.New("too old")
	if _, err := Open(left, Options{}); err == nil || !strings.Contains(err.Error(), "disagree") {
		t.Errorf("with nothing to tell whether it is whole: %v", err)
	}
	if _, err := OpenIf(left, Options{}, func(*Store) error { return refusal }); !errors.Is(err, refusal) {
		t.Errorf("a refusal: %v", err)
	}
	for _, readOnly := range []bool{true, false} {
		if !maps.Equal(contents(t, left), before) {
			t.Error("looking changed the directory")
		}
		s, err := OpenIf(left, Options{ReadOnly: readOnly}, func(*Store) error { return nil })
		testkit.Must(t, err)
		testkit.Must(t, s.Close())
	}
	s = mustOpen(t, left, false)
	if got := deviceRecords(t, s); got[1] != "kept" {
		t.Errorf("got %v", got)
	}
	testkit.Must(t, s.Close())
}

func TestATableThatAFailedFlushLeftCostsNothing(t *testing.T) {
	s, dir := newStore(t)
	s.SetDeviceRecord(1, []byte("kept"))
	commit(t, s)
	testkit.Must(t, s.Close())
	tables, err := filepath.Glob(filepath.Join(dir, "*"+tableExt))
	testkit.Must(t, err)
	whole, err := os.ReadFile(tables[0])
	testkit.Must(t, err)
	for _, stray := range [][]byte{whole, whole[:len(whole)/2], make([]byte, len(whole)), nil} {
		path := filepath.Join(dir, "000099"+tableExt)
		testkit.Must(t, os.WriteFile(path, stray, 0o600))
		for _, readOnly := range []bool{true, false} {
			s, err := OpenIf(dir, Options{ReadOnly: readOnly}, func(*Store) error { return nil })
			testkit.Must(t, err)
			got := deviceRecords(t, s)
			testkit.Must(t, s.Close())
			_, err = os.Stat(path)
			if got[1] != "kept" || (err == nil) != readOnly {
				t.Errorf("a stray of %d bytes: %v, and afterwards %v", len(stray), got, err)
			}
		}
	}
}

//womfs:concurrent
func TestCloseGivesUpOnlyOnAHostThatFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, slow := newErrorLogger(), make(chan error)
		closed := make(chan error)
		closing := func() { closed <- w.awaitClose(func() error { return <-slow }) }
		go closing()
		w.Warningf("Block cache might be too small")
		select {
		case err := <-closed:
			t.Errorf("a slow close gave up: %v", err)
		case <-time.After(time.Hour):
			slow <- nil
			testkit.Must(t, <-closed)
		}
		go closing()
		synctest.Wait()
		w.Errorf("error flushing memtable to disk: %v, retrying", syscall.EIO)
		if err := <-closed; err == nil || !strings.Contains(err.Error(), syscall.EIO.Error()) {
			t.Errorf("a close that keeps failing: %v", err)
		}
		slow <- nil
	})
}
