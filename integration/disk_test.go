package integration

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

// hostDisk mounts a filesystem for a volume to live on, until the test ends.
func hostDisk(t testing.TB, mountArgs ...string) string {
	t.Helper()
	needRoot(t)
	needFUSE(t)
	disk := openDir(t)
	run(t, "/", slices.Concat([]string{"mount"}, mountArgs, []string{disk})...)
	t.Cleanup(func() { run(t, "/", "umount", disk) })
	return disk
}

// loopDisk is a filesystem on a loop device, which a test can make fail.
type loopDisk struct {
	t            *testing.T
	backing, dir string
}

func newLoopDisk(t *testing.T, mkfs ...string) loopDisk {
	t.Helper()
	needRoot(t)
	needTools(t, mkfs[0])
	if _, err := os.Stat("/dev/loop-control"); err != nil {
		unavailable(t, "no loop devices: "+err.Error())
	}
	backing := filepath.Join(t.TempDir(), "disk")
	run(t, "/", "truncate", "-s", "300M", backing)
	run(t, "/", slices.Concat(mkfs, []string{"-q", backing})...)
	return loopDisk{t, backing, hostDisk(t, "-o", "loop", backing)}
}

// shutDown ends all reading and writing, and flushes nothing first.
func (d loopDisk) shutDown() {
	const shutdown, noLogFlush = 0x8004587D, 2 // EXT4_IOC_SHUTDOWN, which XFS shares
	root, err := os.Open(d.dir)
	testkit.Must(d.t, err)
	testkit.Must(d.t, errors.Join(unix.IoctlSetPointerInt(int(root.Fd()), shutdown, noLogFlush), root.Close()))
}

// failWrites has the device refuse every write, until mend is called or the test ends.
func (d loopDisk) failWrites() (mend func()) {
	if o := try(d.t, "/", "chattr", "+i", d.backing); o.code != 0 {
		unavailable(d.t, "TMPDIR has no immutable files: "+o.stderr)
	}
	mend = func() { run(d.t, "/", "chattr", "-i", d.backing) }
	d.t.Cleanup(mend)
	return mend
}

// mountAgain drops all of the cache.
func (d loopDisk) mountAgain() {
	run(d.t, "/", "umount", d.dir)
	run(d.t, "/", "mount", "-o", "loop", d.backing, d.dir)
}
