package integration

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/testkit"
)

func TestWritebackMergesSmallWritesAndStatsNamesIt(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "32M")
	for option, want := range map[string]uint64{"rw": 10235, "writeback": 245} {
		v.mount("-o", option).womfs("stats", v.mnt, "--reset")
		shell(t, v.mnt, "dd if=/dev/urandom of=file bs=100 count=10000 conv=fsync status=none")
		s := v.stats()
		// Under writeback, a sync or a flush of the whole host may write a page twice.
		if s.Programs.Total < want || s.Programs.Total > want+5 || s.Policy.Writeback != (option == "writeback") {
			t.Errorf("%s: %d programs, %+v", option, s.Programs.Total, s.Policy)
		}
		if *s.RelocationAmplification != 1 || *s.PartialAmplification != *s.WriteAmplification {
			t.Errorf("%s: %v is not %v times %v", option, *s.WriteAmplification, *s.PartialAmplification, *s.RelocationAmplification)
		}
		if note := try(t, "/", "womfs", "stats", v.mnt).stderr; strings.Contains(note, "mount with -o writeback") != (option == "rw") {
			t.Errorf("%s: %q", option, note)
		}
		v.umount()
	}
}

func TestAFullVolumeIsHeardOfByTheSyncOrTheClose(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "64k").mount("-o", "writeback")
	for way, end := range map[string]func(*os.File) error{"fsync": (*os.File).Sync, "close": (*os.File).Close} {
		file, err := os.Create(v.path("file"))
		testkit.Must(t, err)
		_, err = file.Write(testkit.Noise(1, 64<<10+1))
		err = errors.Join(err, end(file))
		if !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("%s: %v", way, err)
		}
		_ = file.Close() // it may be closed already
	}
	data := testkit.Noise(2, 64<<10+1)
	testkit.Must(t, os.WriteFile(v.path("file"), data[1:], 0o644), writeAt(v.path("file"), data[:64<<10], 0))
	v.remount()
	if !bytes.Equal(readFile(t, v.path("file")), data[:64<<10]) || v.freeBytes() != 0 {
		t.Error("a full volume did not take an overwrite")
	}
}

// The kernel keeps sizes and times under writeback, and a write reaches the volume after them.
func TestWritebackStoresTheSizesAndTimesThatStatShowed(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "4M").with([]string{"-o", "writeback"}).mount()
	changes := []string{
		"echo more >>$f", "echo new >$f", "truncate -s 9000 $f", "fallocate -l 20k $f", "chmod 600 $f", "ln $f $f.link",
		"dd if=/dev/urandom of=$f bs=4k count=1 oflag=direct conv=notrunc status=none",
		"exec 3>>$f; echo x >&3; touch -d @5 $f", "exec 3>>$f; touch -d @5 $f; echo x >&3", "touch -d @7 old; echo x >>old; cp -p old $f",
	}
	for i := range changes {
		shell(t, v.mnt, "echo old >"+string(rune('a'+i)))
	}
	shell(t, v.mnt, "touch -d @1 ?")
	for i, change := range changes {
		shell(t, v.mnt, "f="+string(rune('a'+i))+"; "+change)
	}
	const list = "stat -c '%n %s %y %z' ?"
	before := shell(t, v.mnt, list)
	v.remount()
	if after := shell(t, v.mnt, list); after != before {
		t.Errorf("before:\n%s\nafter:\n%s", before, after)
	}
	for name, moved := range map[string]bool{"a": true, "b": true, "c": true, "e": false, "g": true, "h": false, "i": true} {
		info, err := os.Stat(v.path(name))
		testkit.Must(t, err)
		if info.ModTime().After(time.Unix(5, 0)) != moved {
			t.Errorf("%s has the time %v", name, info.ModTime())
		}
	}
}

func TestWhatTheKernelStillHoldsIsFoundBySeeksAndFallsBeforeAReset(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M").mount("-o", "writeback")
	file, err := os.Create(v.path("file"))
	testkit.Must(t, err)
	defer func() { testkit.Must(t, file.Close()) }()
	for _, c := range []struct{ write, from, whence, want int64 }{
		{9, 0, unix.SEEK_DATA, 9}, {20, 15, unix.SEEK_DATA, 20}, {21, 20, unix.SEEK_HOLE, 22}, {3, 0, unix.SEEK_DATA, 3},
	} {
		_, err := file.WriteAt(testkit.Noise(1, blockSize), c.write*blockSize)
		testkit.Must(t, err)
		if got, err := file.Seek(c.from*blockSize, int(c.whence)); err != nil || got != c.want*blockSize {
			t.Errorf("%+v: got %d, %v", c, got, err)
		}
	}
	_, err = file.WriteAt(testkit.Noise(2, 10*blockSize), 0)
	testkit.Must(t, err, os.WriteFile(v.path(".womfs/reset"), []byte("1\n"), 0), file.Sync())
	if written := v.stats().Host.BytesWritten; written != 0 {
		t.Errorf("%d bytes from before the reset count after it", written)
	}
	shell(t, v.mnt, "tar -cf /dev/zero .womfs; test ! -s .womfs/reset")
}

func TestARemountCannotMoveARecording(t *testing.T) {
	needRoot(t)
	dir := t.TempDir()
	v := newVolumeInMemory(t, "--size", "1M").mount("--record", dir+"/first")
	run(t, dir, "womfs", "mount", v.dir, v.mnt, "-o", "remount,record=first")
	refused(t, dir, 1, "a remount cannot add", "womfs", "mount", v.dir, v.mnt, "-o", "remount,record=second")
}

func TestARemountKeepsWritebackAndCannotAddIt(t *testing.T) {
	needRoot(t)
	v := newVolumeInMemory(t, "--size", "1M").mount()
	for _, option := range []string{"writeback", "record=" + t.TempDir() + "/trace"} {
		refused(t, "/", 1, "a remount cannot add", "womfs", "mount", v.dir, v.mnt, "-o", "remount,"+option)
	}
	v.remount("-o", "writeback")
	for _, options := range []string{"remount,noatime,writeback", "remount"} {
		v.womfs("mount", v.dir, v.mnt, "-o", options)
		if !v.stats().Policy.Writeback {
			t.Errorf("%s turned it off", options)
		}
	}
}
