package integration

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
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

func TestOverwritesMergeAsOnADisksFilesystem(t *testing.T) {
	needRoot(t)
	if unix.Access("/sys/class/bdi", unix.W_OK) != nil {
		unavailable(t, "this test needs a writable /sys")
	}
	v := newVolumeInMemory(t, "--size", "200M", "--code", "raw").mount("-o", "writeback")
	overwrite(t, v.path("file"), 128<<20, 8)
	// A sync of the whole host may write the file once more.
	if s := v.stats(); s.Host.BytesWritten > 2*128<<20 || s.Writeback.UnmergedBytes != nil {
		t.Errorf("%d MiB were written, and %v unmerged", s.Host.BytesWritten>>20, s.Writeback.UnmergedBytes)
	}
}

func overwrite(t *testing.T, path string, size, times int) {
	t.Helper()
	file, err := os.Create(path)
	testkit.Must(t, err)
	chunk := testkit.Noise(1, 1<<20)
	for offset := 0; offset < times*size; offset += len(chunk) {
		_, err = file.WriteAt(chunk, int64(offset%size))
		testkit.Must(t, err)
	}
	testkit.Must(t, file.Sync(), file.Close())
}

func TestALimitOnDirtyPagesThatCannotBeLiftedIsWarnedOfWhereItMatters(t *testing.T) {
	needRoot(t)
	needTools(t, "unshare", "python3")
	v := newVolumeInMemory(t, "--size", "32M", "--code", "raw")
	// In a namespace without /sys/class/bdi, root is as powerless as a user. A second /sys stands in for a host with little memory.
	const script = `
		mkdir sys; mount -t sysfs sysfs sys; mount -t tmpfs none /sys/class/bdi
		womfs mount vol "$0" -o writeback --record trace; trap 'womfs umount "$0" 2>/dev/null || true' EXIT
		echo $((2 << 20)) >sys/class/bdi/$(mountpoint -d "$0")/max_bytes
		overwrite() { python3 -c "
import os, sys
file = os.open(sys.argv[1], os.O_RDWR | os.O_CREAT)
for block in range(8 * 4096):
    os.pwrite(file, bytes(4096), block % 4096 * 4096)
    if sys.argv[2] == 'synced' and block % 4096 == 4095:
        os.fsync(file)
os.close(file)" "$0/file" $1; }
		overwrite synced; womfs stats "$0" --json >synced.json 2>synced.err
		womfs stats "$0" --reset >/dev/null
		overwrite unsynced; womfs stats "$0" --json >unsynced.json 2>unsynced.err
		womfs umount "$0"`
	run(t, v.home, "unshare", "--mount", "bash", "-euc", script, v.mnt)
	for name, shaped := range map[string]bool{"synced": false, "unsynced": true} {
		var s blockdev.Stats
		testkit.Must(t, json.Unmarshal(readFile(t, filepath.Join(v.home, name+".json")), &s))
		want := uint64(0)
		if shaped {
			want = s.Host.BytesWritten - 16<<20
		}
		warned := strings.Contains(string(readFile(t, filepath.Join(v.home, name+".err"))), "ext4 would have merged")
		if *s.Writeback.UnmergedBytes != want || warned != shaped {
			t.Errorf("%s: %d of %d bytes unmerged, warned %t", name, *s.Writeback.UnmergedBytes, s.Host.BytesWritten, warned)
		}
	}
	if o := try(t, v.home, "womfs", "run", "--counting", "--passes=1", "--trace=trace"); !strings.Contains(o.stderr, "ext4 would have merged") {
		t.Errorf("the replay: %+v", o)
	}
}

func TestExecWarnsOfUnmergedWritesUnlessTheyAreSetUp(t *testing.T) {
	needRoot(t)
	needFUSE(t)
	needTools(t, "unshare", "fio")
	const script = `
		mkdir sys; mount -t sysfs sysfs sys; mount -t tmpfs none /sys/class/bdi
		limit='echo 2097152 >"$OLDPWD"/sys/class/bdi/$(mountpoint -d .)/max_bytes'
		womfs run --counting --passes 1 --precondition=false --code raw --setup "$limit; $0" --exec "$1"`
	const overwrite = "fio --name=file --size=16M --io_size=64M --bs=64k --rw=randwrite --norandommap --invalidate=0"
	for _, c := range []struct {
		setUp, command string
		warned         bool
	}{{"true", overwrite, true}, {overwrite, "echo text >small", false}} {
		o := try(t, t.TempDir(), "unshare", "--mount", "bash", "-euc", script, c.setUp, c.command)
		if o.code != 0 || strings.Contains(o.stderr, "ext4 would have merged") != c.warned {
			t.Errorf("%+v: exit %d: %s", c, o.code, o.stderr)
		}
	}
}

// The timing model makes a large file's writeback slow on any host, and the sync is measured in the bytes that the sync waits for.
//
//womfs:concurrent
func TestASmallSyncPassesTheWritebackOfALargeFile(t *testing.T) {
	const large = 160 << 20
	v := newVolumeInMemory(t, "--size", "200M", "--code", "raw").mount("-o", "writeback", "--timing", "femu")
	file, err := os.Create(v.path("large"))
	testkit.Must(t, err)
	_, err = file.Write(make([]byte, large))
	testkit.Must(t, err)
	closed := make(chan error)
	go func() { closed <- file.Close() }()
	eventually(t, "the writeback has begun", func() bool { return v.stats().Host.BytesWritten > 8<<20 })
	before := v.stats().Host.BytesWritten
	small, err := os.Create(v.path("small"))
	testkit.Must(t, err)
	_, err = small.WriteString("x")
	testkit.Must(t, err, small.Sync())
	during := v.stats().Host.BytesWritten - before
	testkit.Must(t, small.Close(), <-closed)
	if before > large/2 || during > large/4 {
		t.Errorf("the sync began after %d MiB, and waited for %d", before>>20, during>>20)
	}
}

func TestTheFirstReadAfterAChangeMovesTheAccessTime(t *testing.T) {
	inBothCacheModes(t, func(t *testing.T, mountFlags []string) {
		v := newVolumeInMemory(t, "--size", "1M").with(mountFlags).mount()
		changes := []string{"true", "cat $f; echo more >>$f", "cat $f; chmod 600 $f", "cat $f; truncate -s 2 $f"}
		for _, remounts := range []bool{false, true} {
			for i, change := range changes {
				shell(t, v.mnt, fmt.Sprintf("f=%t%d; echo first >$f; %s", remounts, i, change))
			}
			if remounts {
				v.remount()
			}
			for i, change := range changes {
				times := strings.Fields(shell(t, v.mnt, fmt.Sprintf("f=%t%d; for _ in 1 2 3; do stat -c %%.9X $f; sleep 0.03; cat $f >/dev/null; done", remounts, i)))
				if times[1] <= times[0] || times[2] != times[1] {
					t.Errorf("after %q, remounted %t, the access times are %v", change, remounts, times)
				}
			}
		}
		const stillOpen = "f=false0; exec 3>>$f; echo more >&3; stat -c %.9X $f; sleep 0.03; cat $f >/dev/null; stat -c %.9X $f"
		if times := strings.Fields(shell(t, v.mnt, stillOpen)); times[1] <= times[0] {
			t.Errorf("with the writer still open, the access times are %v", times)
		}
	})
}

func TestAWriteOnlyHandleLeavesTheAccessTime(t *testing.T) {
	inBothCacheModes(t, func(t *testing.T, mountFlags []string) {
		v := newVolumeInMemory(t, "--size", "1M").with(mountFlags).mount()
		shell(t, v.mnt, "echo first >f; touch -a -d @1 f; echo more >>f")
		v.remount() // the kernel would answer from its cache
		accessed := shell(t, v.mnt, "stat -c %X f")
		if strings.TrimSpace(accessed) != "1" {
			t.Errorf("an append moved the access time to %s", accessed)
		}
	})
}

// The kernel keeps sizes and times under writeback, and a write reaches the volume after the sizes and times.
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

//womfs:concurrent
func TestARemountCannotMoveARecording(t *testing.T) {
	needRoot(t)
	dir := t.TempDir()
	v := newVolumeInMemory(t, "--size", "1M").mount("--record", dir+"/first")
	run(t, dir, "womfs", "mount", v.dir, v.mnt, "-o", "remount,record=first")
	refused(t, dir, 1, "a remount cannot add", "womfs", "mount", v.dir, v.mnt, "-o", "remount,record=second")
}

//womfs:concurrent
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
