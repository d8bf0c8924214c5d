package integration

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestAFullVolumeTakesOverwritesAndHasRoomAfterADelete(t *testing.T) {
	const size = 2 << 20
	v := newVolumeInMemory(t, "--size", "2M").mount()
	for round := range uint64(30) {
		data := testkit.Noise(round, size+1)
		if err := os.WriteFile(v.path("full"), data, 0o644); !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("a byte too many: %v", err)
		}
		if err := os.WriteFile(v.path("more"), []byte{1}, 0o644); !errors.Is(err, syscall.ENOSPC) || v.freeBytes() != 0 {
			t.Fatalf("new data on a full volume: %v", err)
		}
		testkit.Must(t, writeAt(v.path("full"), data[1:], 0))
		if !bytes.Equal(readFile(t, v.path("full")), data[1:]) {
			t.Fatal("the overwrite does not read back")
		}
		testkit.Must(t, os.Remove(v.path("full")))
		if round%2 == 0 && v.freeBytes() != size {
			t.Fatal("statfs does not show the room")
		}
	}
	if s := v.stats(); s.Host.BytesTrimmed != 30*size || s.Device.UsedBytes != 0 {
		t.Errorf("%d bytes trimmed, %d used", s.Host.BytesTrimmed, s.Device.UsedBytes)
	}
}

func TestFallocateReservesAndProgramsNothing(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "4M").mount()
	shell(t, v.mnt, "fallocate -l 3M reserved; truncate -s 1T sparse; cmp -n 3M reserved /dev/zero")
	refused(t, v.mnt, 1, "No space left", "fallocate", "-l", "2M", "another")
	shell(t, v.mnt, "fallocate -z -l 1M another; rm another")
	v.remount()
	if v.freeBytes() != 1<<20 || v.stats().Programs.Total != 0 || v.stats().Host.BytesTrimmed != 0 {
		t.Errorf("%d bytes free after %d programs", v.freeBytes(), v.stats().Programs.Total)
	}
	testkit.Must(t, writeAt(v.path("rest"), testkit.Noise(1, 1<<20), 0))
	testkit.Must(t, writeAt(v.path("reserved"), testkit.Noise(2, 3<<20), 0))
}

//womfs:concurrent
func TestAHostDiskThatFillsUpLosesNothing(t *testing.T) {
	disk := hostDisk(t, "-t", "tmpfs", "-o", "size=80m", "tmpfs")
	refused(t, disk, 1, "host disk is too small", "womfs", "mkfs", "large", "--size", "64M")
	if left := shell(t, disk, "ls -A"); left != "" {
		t.Fatalf("mkfs left %s", left)
	}
	v, data := plannedVolume(t, disk).mkfs("--size", "4M").mount(), testkit.Noise(1, 1<<20)
	testkit.Must(t, os.WriteFile(v.path("unsynced"), data, 0o644))
	refused(t, disk, 1, "No space left", "cp", "/dev/zero", "filler")
	eventually(t, "changes are refused", func() bool { return errors.Is(writeAt(v.path("other"), data[:1], 0), syscall.ENOSPC) })
	if o := try(t, "/", "womfs", "stats", v.mnt); !strings.Contains(o.stderr, "host disk is full") || !bytes.Equal(readFile(t, v.path("unsynced")), data) {
		t.Errorf("stats says %q", o.stderr)
	}
	shell(t, v.mnt, "sync unsynced")

	// Even the reserve is taken at this point.
	refused(t, disk, 1, "No space left", "cp", "/dev/zero", "filler2")
	v.kill()
	refused(t, "/", 1, "host disk is full", "womfs", "mount", v.dir, v.mnt)
	v.mount("-o", "ro")
	if !bytes.Equal(readFile(t, v.path("unsynced")), data) {
		t.Error("the file is lost")
	}
	v.umount()
	shell(t, disk, "rm filler filler2")

	// The volume takes changes again by itself, and unmounts on a full disk.
	v.mount()
	for _, full := range []bool{true, false, true} {
		if full {
			try(t, disk, "cp", "/dev/zero", "filler")
		} else {
			testkit.Must(t, os.Remove(filepath.Join(disk, "filler")))
		}
		eventually(t, "the volume notices", func() bool { return errors.Is(writeAt(v.path("other"), data[:1], 0), syscall.ENOSPC) == full })
	}
	v.umount()
}

func TestEveryWayOfWritingHearsOfAFullVolume(t *testing.T) {
	v, data := newVolumeInMemory(t, "--size", "64k").mount(), testkit.Noise(1, 4*blockSize)
	testkit.Must(t, errors.Join(os.WriteFile(v.path("sparse"), data[:blockSize], 0o644), os.Truncate(v.path("sparse"), 4*blockSize), os.WriteFile(v.path("rest"), make([]byte, 60<<10), 0o644)))
	for way, flag := range map[string]int{"buffered": 0, "direct": syscall.O_DIRECT, "mapped": 0} {
		file, err := os.OpenFile(v.path("sparse"), os.O_RDWR|flag, 0)
		testkit.Must(t, err)
		if way == "mapped" {
			err = errors.Join(writeMapped(int(file.Fd()), data, 0), file.Sync())
		} else {
			_, err = file.WriteAt(data, 0)
		}
		closeErr := file.Close() // Close tells of the writes that had seemed to succeed
		if !errors.Is(err, syscall.ENOSPC) || errors.Is(closeErr, syscall.ENOSPC) != (way == "mapped") {
			t.Errorf("%s: %v, and at close %v", way, err, closeErr)
		}
	}
}
