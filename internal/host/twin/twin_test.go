package twin

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/internal/testkit"
)

const pageCount = 16

func filled(with string) []byte { return bytes.Repeat([]byte(with), pageCount*int(host.PageBytes())) }

func openFilled(t *testing.T, twin *Twin) host.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	testkit.Must(t, os.WriteFile(path, filled("o"), 0o600))
	file, err := twin.Open(path, os.O_RDWR)
	testkit.Must(t, err)
	return file
}

func TestAFailedSyncLeavesPagesInTheCacheAlone(t *testing.T) {
	for _, rewritten := range []bool{false, true} {
		twin := New(1)
		file := openFilled(t, twin)
		isNew := func() bool {
			data, err := os.ReadFile(file.Name())
			testkit.Must(t, err)
			return bytes.Equal(data, filled("n"))
		}
		_, err := file.WriteAt(filled("n"), 0)
		testkit.Must(t, err)
		twin.Fail(Fault{Sync, 1, Once})
		if err := file.Sync(); !errors.Is(err, syscall.EIO) {
			t.Fatalf("the sync: %v", err)
		}
		testkit.Must(t, errors.Join(file.Sync(), file.Close()))
		if !isNew() {
			t.Error("the cache has lost the pages")
		}
		if rewritten {
			testkit.Must(t, host.Rewrite(twin.Host(), file.Name()))
		}
		testkit.Must(t, twin.DropCache())
		if isNew() != rewritten {
			t.Errorf("rewritten is %t, and the disk has the pages: %t", rewritten, isNew())
		}
	}
}

func TestEachCourseFailsWhatItSays(t *testing.T) {
	// The first page twice, the second, and then a sync.
	for scope, want := range map[Scope][]bool{
		Once: {true, false, false, false}, BadBlock: {true, true, false, false},
		Lasting: {true, true, true, false}, Total: {true, true, true, true},
	} {
		twin := New(1)
		file := openFilled(t, twin)
		mapped, err := file.Map(pageCount * host.PageBytes())
		testkit.Must(t, err)
		twin.Fail(Fault{Read, 2, scope})
		testkit.Must(t, file.ReadAlone(0))
		var failed []bool
		for _, page := range []int64{0, 0, host.PageBytes()} {
			err := file.ReadAlone(page)
			_, faulted := host.Guard(mapped, func() { host.Touch(mapped[page:][:1]) })
			if faulted != (err != nil) {
				t.Errorf("%s: the read gives %v, and the mapping faults: %t", scope, err, faulted)
			}
			failed = append(failed, faulted)
		}
		failed = append(failed, file.Sync() != nil)
		if !slices.Equal(failed, want) || !twin.Mend() {
			t.Errorf("%s: %v", scope, failed)
		}
		testkit.Must(t, file.Close())
	}
}

func TestABadBlockOutlastsAPowerCutButNotItsFile(t *testing.T) {
	twin, path := New(1), filepath.Join(t.TempDir(), "file")
	twin.Spoil(path, 0)
	for _, bad := range []bool{true, false} {
		testkit.Must(t, os.WriteFile(path, filled("o"), 0o600))
		testkit.Must(t, twin.CutPower())
		file, err := twin.Open(path, os.O_RDONLY)
		testkit.Must(t, err)
		_, err = file.ReadAt(make([]byte, 1), 0)
		if errors.Is(err, syscall.EIO) != bad {
			t.Errorf("want a bad block: %t; got %v", bad, err)
		}
		testkit.Must(t, file.Close())
		testkit.Must(t, os.Remove(path))
		testkit.Must(t, twin.CutPower())
	}
}
