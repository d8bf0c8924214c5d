package integration

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// fill takes all of a host disk's space but some, or what it can.
func fill(t *testing.T, disk string, but int64) {
	var usage syscall.Statfs_t
	testkit.Must(t, syscall.Statfs(disk, &usage))
	try(t, disk, "fallocate", "-l", fmt.Sprint(int64(usage.Bavail)*usage.Frsize-but), "filler")
}

func TestLargeMetadataOnANearlyFullHost(t *testing.T) {
	testkit.Slow(t)
	disk := hostDisk(t, "-t", "tmpfs", "-o", "size=400m", "tmpfs")
	v, value := plannedVolume(t, disk).mkfs("--size", "1M").mount(), testkit.Noise(1, 60_000)
	// Large attributes make as much metadata as 200,000 files do, and sooner.
	const files = 1200
	set := func(name string, first, end, bytes int) (err error) {
		for i := end - 1; i >= first && err == nil; i-- {
			err = os.WriteFile(v.path(fmt.Sprint(i)), nil, 0o644)
			if err == nil {
				err = syscall.Setxattr(v.path(fmt.Sprint(i)), name, value[:bytes], 0)
			}
		}
		return err
	}
	shell(t, v.mnt, fmt.Sprintf("touch $(seq 0 %d)", files-1))
	testkit.Must(t, set("user.large", files/3, files, len(value)))
	v.remount()
	// Small changes span all the tables. Changes to earlier keys push them down, which rewrites many at once.
	testkit.Must(t, set("user.small", files/3, files, 1))
	v.remount()
	fill(t, disk, 29<<20)
	var err error
	for end := files / 3; end > 0 && err == nil; end -= 20 {
		err = set("user.large", end-20, end, len(value))
		if err == nil {
			shell(t, v.mnt, "sync .; sleep 0.1") // Badger compacts in its own time
		}
	}
	if !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("with too little room for a compaction: %v", err)
	}
	v.umount()
	testkit.Must(t, os.Remove(filepath.Join(disk, "filler")))
	v.mount()
	if xattr(t, v.path(fmt.Sprint(files-1)), "user.small") != string(value[:1]) {
		t.Error("an attribute is lost")
	}
}

func TestAReflinkedVolumeGetsRoomOfItsOwn(t *testing.T) {
	testkit.Slow(t)
	disk := newLoopDisk(t, "mkfs.xfs", "-m", "reflink=1").dir
	v, data := plannedVolume(t, disk).mkfs("--size", "12M").mount(), testkit.Noise(1, 12<<20)
	testkit.Must(t, os.WriteFile(v.path("file"), data[1:], 0o644))
	v.umount()
	shell(t, disk, "cp -a --reflink=always vol copy; sync -f .")

	// There is room for the metadata, and none for an image's worth of copied blocks.
	fill(t, disk, 24<<20)
	refused(t, "/", 1, "need room of their own", "womfs", "mount", v.dir, v.mnt)
	testkit.Must(t, os.Remove(filepath.Join(disk, "filler")))
	eventually(t, "XFS has freed the space", func() bool { return try(t, "/", "womfs", "stats", v.dir, "--reset").code == 0 })
	v.mount()
	fill(t, disk, 24<<20)
	testkit.Must(t, writeAt(v.path("file"), data, 0))
	v.remount()
	if !bytes.Equal(readFile(t, v.path("file")), data) {
		t.Error("the file is wrong")
	}
}

func TestAHostWithoutInodes(t *testing.T) {
	disk := hostDisk(t, "-t", "tmpfs", "-o", "size=80m,nr_inodes=120", "tmpfs")
	v := plannedVolume(t, disk).mkfs("--size", "1M")
	exhaust := func() { shell(t, disk, "while true >filler.$RANDOM$RANDOM; do :; done") }
	for _, unsynced := range []bool{false, true} {
		v.mount()
		if unsynced {
			testkit.Must(t, os.WriteFile(v.path("file"), []byte("kept"), 0o644))
		}
		exhaust()
		eventually(t, "the volume notices", func() bool { return strings.Contains(string(readFile(t, v.path(".womfs/health"))), "inodes are free") })
		if err := os.Mkdir(v.path("dir"), 0o755); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("a change: %v", err)
		}
		v.umount()
		exhaust()
		refused(t, "/", 1, "inodes are free", "womfs", "mount", v.dir, v.mnt)
		v.mount("-o", "ro")
		if unsynced && string(readFile(t, v.path("file"))) != "kept" {
			t.Error("the file is lost")
		}
		v.umount()
		shell(t, disk, "rm filler.*")
	}
}

func TestRootLeavesAVolumeToItsOwner(t *testing.T) {
	needRoot(t)
	needTools(t, "setpriv")
	v := plannedVolume(t, openDir(t))
	testkit.Must(t, os.Chown(v.home, 65534, 65534))
	shell(t, v.home, asNobody+"womfs mkfs vol --size 1M")
	defer syscall.Umask(syscall.Umask(0o077))
	for way, end := range map[string]func(){
		"an unmount": v.umount,
		"a kill":     func() { v.kill(); v.abandon() },
		"a repair":   func() { v.umount(); v.womfs("fsck", "--repair", v.dir) },
		"format 1, which handed nothing over": func() {
			v.kill()
			v.abandon()
			shell(t, v.dir, "cd meta; chmod 644 *.sst *.mem *.vlog; chmod 600 RESERVE*; chown 0:0 *.sst *.mem *.vlog LOCK RESERVE*")
		},
	} {
		shell(t, v.mount().mnt, "seq 3000 >>file; sync .")
		end()
		for _, command := range []string{"womfs fsck vol", "womfs stats vol --reset"} {
			if o := try(t, v.home, "sh", "-c", asNobody+command); o.code != 0 {
				t.Errorf("after %s: %s%s", way, o.stdout, o.stderr)
			}
		}
	}
	shell(t, v.dir, "chmod 600 meta/*.sst; chown 0:0 meta/*.sst")
	refused(t, v.home, 1, "chown -R", "sh", "-c", asNobody+"womfs stats vol --reset")

	// Root gives away only what is the volume's.
	shell(t, v.home, "touch linked target; ln linked vol/meta/hard; ln -s ../../target vol/meta/soft; womfs stats vol --reset")
	if owners := shell(t, v.home, "stat -c %u linked target vol/meta/*.sst | uniq"); owners != "0\n65534\n" {
		t.Errorf("the owners are %s", owners)
	}
}
