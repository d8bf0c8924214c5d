package integration

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/womfs/womfs/internal/testkit"
)

// asNobody is how the scripts here run a command as an unprivileged user.
const asNobody = "setpriv --reuid=65534 --regid=65534 --clear-groups "

func TestMountMakesAMissingVolumeAndGoesToTheBackground(t *testing.T) {
	v := plannedVolume(t, openDir(t))
	if o := try(t, v.home, "womfs", "mount", "vol", v.mnt); o.code != 0 || !strings.Contains(o.stderr, "created") || v.freeBytes() != 1<<30 {
		t.Fatalf("%+v", o)
	}
	testkit.Must(t, os.WriteFile(v.path("file"), []byte("kept"), 0o644))
	v.umount()
	run(t, v.dir, "flock", "--nonblock", "nand.img", "true")
	v.mount()
	if string(readFile(t, v.path("file"))) != "kept" || v.stats().Recovery.Crashed {
		t.Error("the unmount was not clean")
	}
}

//womfs:concurrent
func TestSignalsUnmountCleanly(t *testing.T) {
	v := newVolume(t, "--size", "1M")
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		file, err := os.Create(v.mount().path("file"))
		testkit.Must(t, err)
		testkit.Must(t, v.server.Process.Signal(signal))
		eventually(t, "the mount is gone", func() bool { return !v.mounted() })
		_, err = file.WriteString(signal.String()) // an open file outlives the mountpoint
		testkit.Must(t, errors.Join(err, file.Close(), v.wait()))
		v.mount()
		if string(readFile(t, v.path("file"))) != signal.String() || v.stats().Recovery.Crashed {
			t.Errorf("%v was not clean", signal)
		}
		v.umount()
	}
}

//womfs:concurrent
func TestASecondSignalEndsOnlyItsOwnServer(t *testing.T) {
	v, next := newVolume(t, "--size", "1M").mount(), newVolume(t, "--size", "1M")
	file, err := os.Create(v.path("open"))
	testkit.Must(t, errors.Join(err, v.server.Process.Signal(syscall.SIGTERM)))
	eventually(t, "the mount is gone", func() bool { return !v.mounted() })
	next.mnt = v.mnt
	next.mount()
	time.Sleep(1100 * time.Millisecond) // any sooner, it would be part of the first request
	testkit.Must(t, v.server.Process.Signal(syscall.SIGTERM))
	if v.wait() == nil || !next.mounted() {
		t.Error("the first server claims a clean end, or took the second's mount with it")
	}
	_ = file.Close() // its server is gone
}

func TestAReadOnlyMountWritesNothingEvenAfterACrash(t *testing.T) {
	v := newVolume(t, "--size", "1M").mount()
	shell(t, v.mnt, "echo kept >file; sync file")
	v.kill()
	const sums = "find . -type f | sort | xargs cksum"
	before := shell(t, v.dir, sums)
	v.check()
	v.mount("-o", "ro")
	if err := os.Remove(v.path("file")); !errors.Is(err, syscall.EROFS) || string(readFile(t, v.path("file"))) != "kept\n" {
		t.Errorf("got %v", err)
	}
	v.umount()
	if shell(t, v.dir, sums) != before {
		t.Error("the volume changed")
	}
}

func TestAccessTimesFollowTheOption(t *testing.T) {
	v := newVolume(t, "--size", "1M")
	future := time.Now().Add(time.Hour)
	for option, want := range map[string][2]bool{"relatime": {true, false}, "noatime": {false, false}, "strictatime": {true, true}} {
		v.mount("-o", option)
		for i, atime := range []time.Time{time.Unix(1, 0), future} {
			testkit.Must(t, errors.Join(os.WriteFile(v.path("file"), []byte("x"), 0o644), os.Chtimes(v.path("file"), atime, time.Time{})))
			readFile(t, v.path("file"))
			var st syscall.Stat_t
			testkit.Must(t, syscall.Stat(v.path("file"), &st))
			if (st.Atim.Sec != atime.Unix()) != want[i] {
				t.Errorf("%s: %v became %v", option, atime, st.Atim)
			}
		}
		v.umount()
	}
}

func TestOtherUsersNeedAllowOtherAndTheModes(t *testing.T) {
	needRoot(t)
	v := newVolume(t, "--size", "1M").mount()
	shell(t, v.mnt, "echo open >open; echo secret >secret; chmod 600 secret; mkdir -m 1777 tmp; touch tmp/roots")
	asOther := func(command string) outcome { return try(t, v.mnt, "sh", "-c", asNobody+command) }
	if o := asOther("cat open"); o.code == 0 {
		t.Error("another user got in without allow_other")
	}
	v.remount("-o", "allow_other")
	for command, allowed := range map[string]bool{
		"cat open": true, "womfs stats .": true, "touch tmp/mine": true,
		"cat secret": false, "touch new": false, "rm -f tmp/roots": false, "womfs stats . --reset": false, "womfs inspect . secret": false,
	} {
		if o := asOther(command); (o.code == 0) != allowed {
			t.Errorf("%s: %+v", command, o)
		}
	}
}

// inOwnDev runs a script with an empty /dev of its own, so the machine's stays as it is.
func inOwnDev(script string) []string {
	return []string{"unshare", "--mount", "bash", "-euc", "mount -t tmpfs -o mode=755 tmpfs /dev; mknod -m 666 /dev/null c 1 3; " + script}
}

func TestAnUnprivilegedUserMountsThroughFusermount(t *testing.T) {
	needRoot(t)
	needTools(t, "fusermount3")
	v := plannedVolume(t, openDir(t))
	testkit.Must(t, os.Chown(v.home, 65534, 65534))
	got := run(t, v.home, inOwnDev(`mknod -m 666 /dev/fuse c 10 229; `+asNobody+`bash -euc '
		mkdir own; womfs mkfs vol --size 1M >/dev/null
		womfs mount vol own -o noatime,nodiratime,lazytime,dirsync,iversion
		trap "cd; womfs umount \"$PWD/own\"" ERR
		echo hello >own/file
		(cd own; womfs umount . 2>&1 | grep -o "is busy")
		womfs stats own --reset >/dev/null
		womfs umount own
		womfs mount vol own -o ro; cat own/file; womfs umount own'`)...)
	if got != "is busy\nhello\n" {
		t.Errorf("got %q", got)
	}
}
