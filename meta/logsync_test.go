package meta

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

// dirtyPages returns how many pages of a file the host has not begun to write, or 0 if the file has gone.
func dirtyPages(t *testing.T, path string) uint64 {
	t.Helper()
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return 0
	}
	testkit.Must(t, err)
	defer func() { testkit.Must(t, file.Close()) }()
	var pages unix.Cachestat_t
	if err := unix.Cachestat(uint(file.Fd()), &unix.CachestatRange{}, &pages, 0); err != nil {
		t.Skip("the host cannot count dirty pages:", err)
	}
	return pages.Dirty
}

func TestEveryCommitIsSyncedWhicheverLogItIsIn(t *testing.T) {
	s, dir := newStore(t)
	probe := filepath.Join(t.TempDir(), "probe")
	testkit.Must(t, os.WriteFile(probe, []byte("unsynced"), 0o600))
	if dirtyPages(t, probe) == 0 {
		t.Skip("TMPDIR is not on a disk")
	}
	seen, settled := map[string]bool{}, 0
	for i := 0; len(seen) < 4 || settled < 3; i++ {
		for id := range []int{1, 3, 30}[i%3] { // the last is staged
			s.SetDeviceRecord(uint64(id), make([]byte, 32<<10))
		}
		commit(t, s)
		names, err := logNames(dir)
		testkit.Must(t, err)
		for _, name := range names {
			seen[name] = true
			if dirtyPages(t, filepath.Join(dir, name)) > 0 {
				t.Fatalf("commit %d left %s unsynced", i, name)
			}
		}
		if s.logs.dirSynced && len(names) > 1 || i > 1000 {
			t.Fatalf("after commit %d, with the logs %v, dirSynced is %t", i, names, s.logs.dirSynced)
		} else if s.logs.dirSynced {
			settled++
		}
	}
	testkit.Must(t, s.Close())
}
