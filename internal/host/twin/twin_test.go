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
)

const pageCount = 16

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func filled(with string) []byte { return bytes.Repeat([]byte(with), pageCount*int(host.PageBytes())) }

func openFilled(t *testing.T, twin *Twin) host.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, filled("o"), 0o600))
	file, err := twin.Open(path, os.O_RDWR)
	must(t, err)
	return file
}

func TestAFailedSyncLeavesPagesInTheCacheAlone(t *testing.T) {
	for _, rewritten := range []bool{false, true} {
		twin := New(1)
		file := openFilled(t, twin)
		isNew := func() bool {
			data, err := os.ReadFile(file.Name())
			must(t, err)
			return bytes.Equal(data, filled("n"))
		}
		_, err := file.WriteAt(filled("n"), 0)
		must(t, err)
		twin.Fail(Fault{Sync, 1, Once})
		if err := file.Sync(); !errors.Is(err, syscall.EIO) {
			t.Fatalf("the sync: %v", err)
		}
		must(t, errors.Join(file.Sync(), file.Close()))
		if !isNew() {
			t.Error("the cache has lost the pages")
		}
		if rewritten {
			must(t, host.Rewrite(twin.Host(), file.Name()))
		}
		must(t, twin.DropCache())
		if isNew() != rewritten {
			t.Errorf("rewritten is %t, and the disk has the pages: %t", rewritten, isNew())
		}
	}
}

func TestEachCourseFailsWhatItSays(t *testing.T) {
	// The first page twice, the second, and then a sync.
	for course, want := range map[Course][]bool{
		Once: {true, false, false, false}, BadBlock: {true, true, false, false},
		Lasting: {true, true, true, false}, Total: {true, true, true, true},
	} {
		twin := New(1)
		file := openFilled(t, twin)
		mapped, err := file.Map(pageCount * host.PageBytes())
		must(t, err)
		twin.Fail(Fault{Read, 2, course})
		must(t, file.ReadAlone(0))
		var failed []bool
		for _, page := range []int64{0, 0, host.PageBytes()} {
			err := file.ReadAlone(page)
			_, faulted := host.Guard(mapped, func() { host.Touch(mapped[page:][:1]) })
			if faulted != (err != nil) {
				t.Errorf("%s: the read gives %v, and the mapping faults: %t", course, err, faulted)
			}
			failed = append(failed, faulted)
		}
		failed = append(failed, file.Sync() != nil)
		if !slices.Equal(failed, want) || !twin.Mend() {
			t.Errorf("%s: %v", course, failed)
		}
		must(t, file.Close())
	}
}
