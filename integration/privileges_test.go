package integration

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// changeEach does to each file in its directory what the file's name says, and prints how that went.
const changeEach = `
import errno, mmap, os
page = mmap.mmap(-1, 4096)
def store(fd):
    with mmap.mmap(fd, 4096) as mapping:
        mapping[0] = 1
        mapping.flush()
def opened(flags, change):
    def run(name):
        fd = os.open(name, os.O_RDWR | flags)
        change(fd)
        os.close(fd)
    return run
changes = {
    "write": opened(0, lambda fd: os.write(fd, b"x")),
    "direct": opened(os.O_DIRECT, lambda fd: os.write(fd, page)),
    "mmap": opened(0, store),
    "otrunc": opened(os.O_TRUNC, lambda fd: None),
    "ftruncate": opened(0, lambda fd: os.ftruncate(fd, 4096)),
    "truncate": lambda name: os.truncate(name, 1),
    "fallocate": opened(0, lambda fd: os.posix_fallocate(fd, 0, 8192)),
    "chown": lambda name: os.chown(name, 1003, -1),
    "chgrp": lambda name: os.chown(name, -1, os.getgid()),
    "nochown": lambda name: os.chown(name, -1, -1),
    "touch": lambda name: os.utime(name),
}
for name in sorted(os.listdir()):
    try:
        changes[name.split("-")[0]](name)
        print(name, "ok", oct(os.stat(name).st_mode))
    except OSError as error:
        print(name, errno.errorcode[error.errno], oct(os.stat(name).st_mode))
`

// privilegesAfter has a caller change files of user 1000 and group 2000 in every way, and returns what is left of each.
func privilegesAfter(t *testing.T, dir string, caller []string) (outcomes []string) {
	const attribute = "security.capability"
	capability := append([]byte{1, 0, 0, 2, 0, 0x20}, make([]byte, 14)...)
	testkit.Must(t, os.Mkdir(dir, 0o755))
	for change := range strings.FieldsSeq("write direct mmap otrunc ftruncate truncate fallocate chown chgrp nochown touch") {
		for _, mode := range []uint32{0o777, 0o4777, 0o2777, 0o2767, 0o6767} {
			for _, capable := range []bool{false, true} {
				path := filepath.Join(dir, fmt.Sprintf("%s-%o-%t", change, mode, capable))
				testkit.Must(t, errors.Join(os.WriteFile(path, make([]byte, blockSize), 0), os.Chown(path, 1000, 2000), syscall.Chmod(path, mode)))
				if capable {
					testkit.Must(t, syscall.Setxattr(path, attribute, capability, 0))
				}
			}
		}
	}
	for line := range strings.Lines(run(t, dir, slices.Concat(caller, []string{"/usr/bin/python3", "-c", changeEach})...)) {
		_, err := syscall.Getxattr(filepath.Join(dir, strings.Fields(line)[0]), attribute, nil)
		outcomes = append(outcomes, fmt.Sprintf("%s, capabilities %t", strings.TrimSpace(line), err == nil))
	}
	return outcomes
}

// ext4Disk mounts a new ext4 until the test ends.
func ext4Disk(t *testing.T) string {
	needRoot(t)
	needTools(t, "mkfs.ext4")
	needLoopDevices(t)
	backing := filepath.Join(t.TempDir(), "ext4")
	run(t, "/", "mkfs.ext4", "-q", "-b", "4096", backing, "64M")
	return hostDisk(t, "-o", "loop", backing)
}

func needLoopDevices(t *testing.T) {
	if _, err := os.Stat("/dev/loop-control"); err != nil {
		unavailable(t, "no loop devices: "+err.Error())
	}
}

func TestAChangeTakesThePrivilegesThatExt4Takes(t *testing.T) {
	inBothCacheModes(t, testAChangeTakesThePrivilegesThatExt4Takes)
}

func testAChangeTakesThePrivilegesThatExt4Takes(t *testing.T, mountFlags []string) {
	needTools(t, "setpriv", "unshare", "/usr/bin/python3")
	ext4, v := ext4Disk(t), newVolumeInMemory(t, "--size", "16M").with(mountFlags).mount("-o", "allow_other,suid")
	const stranger = "setpriv --reuid=1001 --regid=1001 --clear-groups"
	for name, caller := range map[string]string{
		"root":                    "setpriv",
		"root without CAP_FSETID": "setpriv --bounding-set=-fsetid --inh-caps=-fsetid",
		"owner":                   "setpriv --reuid=1000 --regid=1000 --clear-groups",
		"owner in the group":      "setpriv --reuid=1000 --regid=1000 --groups=2000",
		"member":                  "setpriv --reuid=1001 --regid=2000 --clear-groups",
		"supplementary member":    "setpriv --reuid=1001 --regid=1001 --groups=5,2000",
		"stranger":                stranger,
		"stranger with FSETID":    stranger + " --inh-caps=+fsetid --ambient-caps=+fsetid",
		"root of a namespace":     stranger + " unshare --map-root-user",
	} {
		t.Run(name, func(t *testing.T) {
			command := strings.Fields(caller)
			if o := try(t, "/", append(command, "true")...); o.code != 0 {
				t.Skip("this machine has no such caller: " + o.stderr)
			}
			want, got := privilegesAfter(t, filepath.Join(ext4, name), command), privilegesAfter(t, v.path(name), command)
			if len(want) != 110 || len(got) != len(want) {
				t.Fatalf("%d cases on ext4, and %d on womfs", len(want), len(got))
			}
			for i := range want {
				if name == "root of a namespace" && strings.HasPrefix(want[i], "nochown") && strings.Contains(want[i], "EPERM") {
					// The kernel removes them before it asks, and from this caller that could be a request of its own.
					want[i] = strings.Replace(want[i], "capabilities true", "capabilities false", 1)
				}
				if got[i] != want[i] {
					t.Errorf("ext4: %s; womfs: %s", want[i], got[i])
				}
			}
		})
	}
}
