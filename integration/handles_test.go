package integration

import (
	"errors"
	"fmt"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

func (v *volume) handle(name string) unix.FileHandle {
	v.t.Helper()
	handle, _, err := unix.NameToHandleAt(unix.AT_FDCWD, v.path(name), 0)
	testkit.Must(v.t, err)
	return handle
}

// openHandle returns the path that a directory's handle leads to, or the text of a file.
func (v *volume) openHandle(handle unix.FileHandle) (string, error) {
	root, err := os.Open(v.mnt)
	testkit.Must(v.t, err)
	fd, err := unix.OpenByHandleAt(int(root.Fd()), handle, unix.O_RDONLY|unix.O_CLOEXEC)
	testkit.Must(v.t, root.Close())
	if err != nil {
		return "", err
	}
	defer func() { testkit.Must(v.t, unix.Close(fd)) }()
	text := make([]byte, 100)
	n, err := unix.Read(fd, text)
	if errors.Is(err, unix.EISDIR) {
		return os.Readlink(fmt.Sprint("/proc/self/fd/", fd))
	}
	return string(text[:max(n, 0)]), err
}

func TestFileHandlesLastAsLongAsTheirFiles(t *testing.T) {
	needRoot(t)
	v := newVolumeInMemory(t, "--size", "1M").mount()
	shell(t, v.mnt, "mkdir -p a/b/c gone; for f in a/b/moved linked deleted; do printf $f >$f; done")
	want := map[string]string{".": v.mnt, "a/b/c": v.path("z/b/c"), "a/b/moved": "a/b/moved", "linked": "linked", "deleted": "", "gone": ""}
	handles := map[string]unix.FileHandle{}
	for name := range want {
		handles[name] = v.handle(name)
	}
	shell(t, v.mnt, "mv a/b/moved .; mv a z; ln linked z/other; rm -r linked deleted gone; sync .")
	check := func(when string) {
		for name, handle := range handles {
			if got, err := v.openHandle(handle); got != want[name] || errors.Is(err, unix.ESTALE) != (got == "") {
				t.Errorf("%s, %s: got %q, %v", when, name, got, err)
			}
		}
	}
	check("at once")
	for _, option := range []string{"ro", "rw"} {
		v.remount("-o", option)
		check("mounted again " + option)
	}
	// Whether or not the file outlives the crash, its handle must not lead to the next one made.
	for _, between := range [][]string{{"--version"}, {"fsck", "--repair", v.dir}, {"stats", "--reset", v.dir}} {
		shell(t, v.mnt, "printf lost >lost")
		lost := v.handle("lost")
		v.kill()
		v.womfs(between...)
		shell(t, v.mount().mnt, "rm -f lost next; printf next >next; sync .")
		if got, err := v.openHandle(lost); !errors.Is(err, unix.ESTALE) {
			t.Errorf("after a crash and %s, a lost file's handle gives %q, %v", between[0], got, err)
		}
	}
	check("after crashes")
}
