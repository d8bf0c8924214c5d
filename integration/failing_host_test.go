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
	"time"

	"github.com/womfs/womfs/internal/host"
	"github.com/womfs/womfs/internal/testkit"
)

// endFailed unmounts a volume whose host has failed. Its server must end, and say why.
func (v *volume) endFailed() {
	v.t.Helper()
	refused(v.t, "/", 1, "check the host disk", "womfs", "umount", v.mnt)
	run(v.t, "/", "umount", v.mnt)
	server := v.server.Process
	hang := time.AfterFunc(time.Minute, func() { _ = server.Kill() }) // it may have just ended
	defer hang.Stop()
	err := v.wait()
	if err == nil || err.Error() != "exit status 1" || !strings.Contains(v.log.String(), "womfs: the host has failed") {
		v.t.Fatalf("the server: %v\n%s", err, &v.log)
	}
}

// flipEachBlock changes the first byte of each block of a file, which held old.
func flipEachBlock(t *testing.T, path string, old []byte) {
	for at := 0; at < len(old); at += blockSize {
		testkit.Must(t, writeAt(path, []byte{^old[at]}, int64(at)))
	}
}

// mountWithUnsyncedFlips returns a mount whose file held old at its last sync.
func mountWithUnsyncedFlips(t *testing.T, disk loopDisk) (v *volume, old []byte) {
	v, old = plannedVolume(t, disk.dir).mkfs("--size", "1M").mount(), testkit.Noise(1, 16*blockSize)
	testkit.Must(t, os.WriteFile(v.path("file"), old, 0o644))
	run(t, "/", "sync", v.mnt)
	run(t, "/", "sync", "-f", disk.dir)
	flipEachBlock(t, v.path("file"), old)
	return v, old
}

func checkOnlyFlipped(t *testing.T, path string, old []byte) {
	t.Helper()
	got := readFile(t, path)
	for at := 0; at < len(got); at += blockSize {
		got[at] = old[at]
	}
	if !bytes.Equal(got, old) {
		t.Error("bytes have changed outside the writes")
	}
}

func TestTheRemedyForAFailedSyncLosesNothing(t *testing.T) {
	disk := newLoopDisk(t, "mkfs.ext4", "-O", "^has_journal") // which would stop for good
	v, old := mountWithUnsyncedFlips(t, disk)
	mend := disk.failWrites()
	refused(t, "/", 1, "Input/output error", "sync", v.mnt)
	mend()
	v.endFailed()
	shown := readFile(t, v.mount().path("file"))
	v.umount()
	disk.mountAgain()
	checkOnlyFlipped(t, v.mount().path("file"), old)
	if !bytes.Equal(readFile(t, v.path("file")), shown) {
		t.Error("the file changed when the host dropped its cache")
	}
}

// A record of the log relies on this, since a failed writeback can bring old cells back.
func TestAFailedWritebackIsReportedOnAnyHost(t *testing.T) {
	disk := newLoopDisk(t, "mkfs.ext4", "-O", "^has_journal")
	shell(t, disk.dir, "mkdir lower upper work")
	// The options cannot take a comma, which the name of the disk has.
	link := filepath.Join(t.TempDir(), "disk")
	testkit.Must(t, os.Symlink(disk.dir, link))
	overlay := hostDisk(t, "-t", "overlay", "-o", fmt.Sprintf("lowerdir=%[1]s/lower,upperdir=%[1]s/upper,workdir=%[1]s/work", link), "overlay")
	upper := filepath.Join(disk.dir, "upper")
	for name, dir := range map[string]string{"ext4": upper, "overlayfs": overlay} {
		file, err := host.Open(nil, filepath.Join(dir, name), os.O_RDWR|os.O_CREATE)
		testkit.Must(t, err)
		_, err = file.WriteAt(testkit.Noise(1, blockSize), 0)
		testkit.Must(t, err, file.Sync(), file.EarlierFailure())
		_, err = file.WriteAt(testkit.Noise(2, blockSize), 0)
		testkit.Must(t, err)
		mend := disk.failWrites()
		refused(t, upper, 1, "Input/output error", "sync", "--data", name) // which stands for the kernel's writeback
		mend()
		if file.EarlierFailure() == nil {
			t.Errorf("%s reports no failure", name)
		}
		testkit.Must(t, file.Close())
	}
}

func TestTheServerEndsOnAHostThatHasFailedForGood(t *testing.T) {
	testkit.Slow(t)
	for _, way := range []string{"shut down", "failing writes"} {
		t.Run(way, func(t *testing.T) {
			disk := newLoopDisk(t, "mkfs.ext4")
			v, old := mountWithUnsyncedFlips(t, disk)
			mend := func() {}
			if way == "shut down" {
				disk.shutDown()
			} else {
				mend = disk.failWrites()
			}
			v.endFailed()
			mend()
			disk.mountAgain() // which nothing may hold
			checkOnlyFlipped(t, v.mount().path("file"), old)
		})
	}
}

func TestAHostThatRecoversWhileTheServerEndsCostsNothing(t *testing.T) {
	testkit.Slow(t)
	disk := newLoopDisk(t, "mkfs.ext4", "-O", "^has_journal")
	v, old := mountWithUnsyncedFlips(t, disk)
	mend := disk.failWrites()
	refused(t, "/", 1, "Input/output error", "sync", v.mnt)
	tables := func() string { return shell(t, v.dir, "ls meta/*.sst") }
	before := tables()
	run(t, "/", "umount", v.mnt)
	eventually(t, "Badger has begun a table", func() bool { return tables() != before })
	time.Sleep(100 * time.Millisecond) // for it to fail
	mend()
	if v.wait() == nil {
		t.Error("the server reports no failure")
	}
	checkOnlyFlipped(t, v.mount().path("file"), old)
}

func TestAnIdleMountNoticesThatItsHostHasFailed(t *testing.T) {
	testkit.Slow(t)
	disk := newLoopDisk(t, "mkfs.xfs")
	v := plannedVolume(t, disk.dir).mkfs("--size", "1M").mount()
	disk.shutDown()
	eventually(t, "health says so", func() bool {
		return strings.Contains(string(readFile(t, v.path(".womfs/health"))), "input/output error")
	})
	if err := os.Mkdir(v.path("dir"), 0o755); !errors.Is(err, syscall.EIO) {
		t.Errorf("a change: %v", err)
	}
	v.endFailed()
	disk.mountAgain()
}

// The host is another volume, in which a damaged wordline is a block that cannot be read.
func TestAnUnreadableBlockUnderTheImageCostsItsWordlines(t *testing.T) {
	const blocks, bad = 9, 4
	under := newVolumeInMemory(t, "--size", "64M", "--code", "raw").mount()
	under.damaged = true
	v, data := plannedVolume(t, under.mnt).mkfs("--size", "1M").mount(), testkit.Noise(1, blocks*blockSize)
	testkit.Must(t, os.WriteFile(v.path("file"), data, 0o644))
	v.umount()
	inside := int(v.inspect("file", bad).ImageOffset)/blockSize + 1
	for _, page := range []int{0, inside} {
		at := under.inspect("vol/nand.img", page).ImageOffset
		under.umount()
		testkit.Must(t, writeAt(filepath.Join(under.dir, "nand.img"), testkit.Noise(2, 64), at))
		under.mount()
	}
	readEachBlock := func() { checkEachBlock(t, v.path("file"), data, bad) }
	named := fmt.Sprintf(`"/file": block %d: the host cannot read wordline`, bad)
	refused(t, "/", 4, named, "womfs", "fsck", v.dir)
	refused(t, "/", 4, "the header at the start of the image is damaged or unreadable", "womfs", "fsck", v.dir)
	v.mount("-o", "ro")
	readEachBlock()
	v.umount()
	refused(t, "/", 1, named, "womfs", "fsck", v.dir, "--repair")
	v.mount()
	readEachBlock()
	v.fio("--size=800k --loops=100 --rw=randwrite --bs=32k") // which erases every block
	readEachBlock()
	testkit.Must(t, writeAt(v.path("file"), data, 0))
	v.umount()
	if got := v.womfs("fsck", v.dir); got != v.dir+": clean\n" {
		t.Errorf("fsck says %s", got)
	}
}

func TestASnapshotCopiedBackIsAPowerCut(t *testing.T) {
	v, old := newVolume(t, "--size", "1M").mount(), testkit.Noise(1, 40*blockSize)
	image := filepath.Join(v.dir, "nand.img")
	testkit.Must(t, os.WriteFile(v.path("file"), old, 0o644))
	shell(t, v.home, fmt.Sprintf("sync '%s'; touch '%[1]s'; sync '%[1]s'; cp -a vol snapshot", v.mnt))
	// The disk had the new cells, and not yet the first page, with the write-intent map that tells of them.
	first := readFile(t, image)[:blockSize]
	flipEachBlock(t, v.path("file"), old)
	testkit.Must(t, os.WriteFile(filepath.Join(v.home, "snapshot/nand.img"), append(first, readFile(t, image)[blockSize:]...), 0o600))
	v.umount()
	for _, copyBack := range []string{"cp -a snapshot/nand.img vol", "rsync -a --inplace -I snapshot/nand.img vol"} {
		shell(t, v.home, "rm -r vol/meta; cp -a snapshot/meta vol; "+copyBack)
		v.check()
		checkOnlyFlipped(t, v.mount().path("file"), old)
		v.umount()
	}
}
