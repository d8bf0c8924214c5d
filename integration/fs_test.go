package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// findDevice sets $device to the loop device's directory in sysfs, and notes the directory for loopsAreGone, with a sequence number that changes when a device is detached.
const findDevice = `device=/sys/block/$(basename $(findmnt -no SOURCE .)); echo $device $(cat $device/diskseq) >>"$OLDPWD/loops"; `

// fsHome is an execHome in which no loop device may be left.
func fsHome(t *testing.T) string {
	t.Helper()
	needRoot(t)
	needLoopDevices(t)
	needTools(t, "mkfs.ext4", "mkfs.xfs", "mkfs.btrfs", "python3")
	home := execHome(t)
	t.Cleanup(func() {
		if !loopsAreGone(home) {
			t.Error("a loop device was left")
		}
	})
	return home
}

func loopsAreGone(home string) bool {
	loops, _ := os.ReadFile(filepath.Join(home, "loops")) // not every test has this file
	for line := range strings.Lines(string(loops)) {
		device, number, _ := strings.Cut(line, " ")
		if now, _ := os.ReadFile(device + "/diskseq"); string(now) == number {
			return false
		}
	}
	return true
}

func runOnFS(fs string, flags ...string) []string {
	return slices.Concat(strings.Fields("womfs run --counting --json --passes=1 --precondition=false --erase-block=64k --exec-size=300M --fs"), []string{fs}, flags)
}

func measureOnFS(t *testing.T, home, fs string, flags ...string) (r result) {
	t.Helper()
	testkit.Must(t, json.Unmarshal([]byte(run(t, home, runOnFS(fs, flags...)...)), &r))
	return r
}

func (r result) bytesOfGroup(name string) uint64 {
	for _, group := range r.Run.Trace.Groups {
		if group.Name == name {
			return group.Bytes
		}
	}
	return 0
}

// loopBytes reads the bytes written and discarded from a copy of a device's stat file.
func loopBytes(t *testing.T, path string) (written, discarded uint64) {
	t.Helper()
	columns := strings.Fields(string(readFile(t, path)))
	written, writtenErr := strconv.ParseUint(columns[6], 10, 64)
	discarded, discardedErr := strconv.ParseUint(columns[13], 10, 64)
	testkit.Must(t, writtenErr, discardedErr)
	return 512 * written, 512 * discarded
}

// Neither the set-up nor the command syncs its last write or its deletion.
func TestAFilesystemsWorkCountsOnItsSideOfTheMarkAndAsTheLoopDeviceCountsIt(t *testing.T) {
	const setUp = findDevice + `(trap 'cat $device/stat >"$OLDPWD/after"; exit' TERM; while :; do sleep 0.01; done) &
		head -c 16M /dev/zero >gone; head -c 4M /dev/zero >old; sync -f .; rm gone; head -c 3M /dev/zero >cold`
	const command = findDevice + `cat $device/stat >"$OLDPWD/before"; rm old; head -c 1M /dev/urandom >new`
	for _, fs := range []string{"ext4", "xfs", "btrfs"} {
		t.Run(fs, func(t *testing.T) {
			home := fsHome(t)
			r := measureOnFS(t, home, fs, "--setup", setUp, "--exec", command, "--record=kept")
			writtenBefore, discardedBefore := loopBytes(t, filepath.Join(home, "before"))
			written, discarded := loopBytes(t, filepath.Join(home, "after"))
			if fs == "ext4" {
				written -= blockSize // the superblock, which the filesystem writes as it is thawed after the end
			}
			if r.Host.BytesWritten != written-writtenBefore || r.Host.BytesTrimmed != discarded-discardedBefore {
				t.Errorf("the device wrote %d and discarded %d: %+v", written-writtenBefore, discarded-discardedBefore, r.Host)
			}
			if r.bytesOfGroup("data") != 1<<20 || r.Host.BytesTrimmed < 4<<20 || r.Host.BytesTrimmed >= 16<<20 {
				t.Errorf("%+v, %+v", r.Host, r.Run.Trace.Groups)
			}
			if r.bytesOfGroup("metadata") == 0 || (r.bytesOfGroup("journal") == 0) != (fs == "btrfs") {
				t.Errorf("%+v", r.Run.Trace.Groups)
			}
			again := replayOnce(t, filepath.Join(home, "kept"), "--counting")
			if want := float64(r.Host.BytesWritten) / (1 << 20); *r.Run.FSAmplification != want || *again.Run.FSAmplification != want || again.Run.Trace.Recording.FS != fs {
				t.Errorf("want an amplification of %v, got %v and %v", want, *r.Run.FSAmplification, *again.Run.FSAmplification)
			}
		})
	}
}

// everyKindOfMetadata makes a directory with two levels of index, blocks of attributes and of extents, and deleted files.
// It syncs each of its writes, of which some are zeros, and some of which start as a block of ext4's journal does.
const everyKindOfMetadata = `import os
os.mkdir("many")
for i in range(8000):
    os.mknod("many/%0250d" % i)
def write(name, block, offsets):
    fd = os.open(name, os.O_CREAT | os.O_WRONLY)
    os.setxattr(fd, "user.long", b"x" * 2000)
    for offset in offsets:
        os.pwrite(fd, block, offset * 4096)
        os.fsync(fd)
    os.close(fd)
write("scattered", os.urandom(4096), range(0, 80, 2))
write("again", bytes(4096), [0] * 40)
for i in range(40):
    write("brief", b"\xc0\x3b\x39\x98" * 1024, [0])
    os.unlink("brief")
`

func TestFileDataIsCountedExactlyOrNotAtAll(t *testing.T) {
	testkit.Slow(t)
	home := fsHome(t)
	testkit.Must(t, os.WriteFile(filepath.Join(home, "load.py"), []byte(everyKindOfMetadata), 0o644))
	for _, c := range []struct{ fs, mkfs, mount, obstacle string }{
		{fs: "ext4", mkfs: "-O fast_commit,orphan_file"},
		{fs: "ext4", mkfs: "-O ^has_journal"},
		{fs: "ext4", mkfs: "-J size=4", mount: "data=journal"}, // so small a journal wraps round
		{fs: "xfs", mkfs: "-m rmapbt=1"},
		{fs: "btrfs", mkfs: "-n 32k", mount: "compress=no"},
		{"ext4", "-O ^extent,^64bit", "", "^extent"},
		{"ext4", "-m 0", "nojournal_checksum", "a journal whose blocks lack their checksums"},
		{"xfs", "-n size=8k", "", "blocks over 4 KiB"},
		{"btrfs", "-m single", "compress=zlib", "compress=zlib"},
		{"btrfs", "-d dup", "", "--data dup"},
		{"xfs", "-m uuid=00000000-0000-0000-0000-000000000000", "nouuid", "a UUID of zeros"},
		{"ext4", "-m 0", "nodelalloc", "nodelalloc and blocks of zeros"},
		{"ext4", "-m 0", "dioread_lock", "nodioread_nolock and blocks of zeros"},
	} {
		command := `python3 "$OLDPWD/load.py"`
		if c.obstacle != "" {
			command = "head -c 8k /dev/zero >file"
		}
		o := try(t, home, runOnFS(c.fs, "--mkfs-options", c.mkfs, "--mount-options", c.mount, "--exec", command)...)
		var r result
		if o.code != 0 || json.Unmarshal([]byte(o.stdout), &r) != nil {
			t.Fatalf("%+v: %+v", c, o)
		}
		switch fileData := r.Run.Trace.Recording.FileDataBytes; {
		case c.obstacle == "" && (fileData == nil || *fileData != 120*blockSize):
			t.Errorf("%+v: %s", c, o.stderr)
		case c.obstacle != "" && (fileData != nil || r.Run.FSAmplification != nil || !strings.Contains(o.stderr, "cannot be counted with "+c.obstacle)):
			t.Errorf("%+v: %s", c, o.stderr)
		}
	}
}

func TestDataThatBtrfsMovesIsNotTakenForFileData(t *testing.T) {
	r := measureOnFS(t, fsHome(t), "btrfs", "--exec-size=1G", "--setup", "head -c 1M /dev/urandom >old", "--exec", "echo x >new; btrfs balance start -d .")
	if r.Run.FSAmplification != nil {
		t.Errorf("an amplification of %v", *r.Run.FSAmplification)
	}
}

// ext4 zeroes the blocks beside a write into a preallocated range, which a loop device would pass on as a discard.
func TestZerosThatAFilesystemAddsAreWritesAndNoFileData(t *testing.T) {
	r := measureOnFS(t, fsHome(t), "ext4", "--mount-options=data=journal", "--exec",
		"fallocate -l 1M file; for at in 3 9 15; do dd if=/dev/urandom of=file bs=4k seek=$at count=1 conv=notrunc,fsync status=none; done")
	if r.Host.BytesTrimmed != 0 || *r.Run.Trace.Recording.FileDataBytes != 3*blockSize || r.bytesOfGroup("data") <= 3*blockSize {
		t.Errorf("%+v, %+v", r.Host, r.Run.Trace.Recording)
	}
}

//womfs:concurrent
func TestTheRecordingOfAFilesystemHasItsOwnAddresses(t *testing.T) {
	home := fsHome(t)
	const note = `head -c 8k /dev/zero >file; sync file; filefrag -v file | awk '$1 == "0:" { print $4 + 0 }' >"$OLDPWD/block"; rm file`
	for options, trims := range map[string]bool{"noatime": true, "nodiscard": false} {
		measureOnFS(t, home, "ext4", "--mount-options", options, "--record=kept", "--exec", note)
		block, err := strconv.Atoi(strings.TrimSpace(string(readFile(t, filepath.Join(home, "block")))))
		testkit.Must(t, err)
		_, measured, _ := strings.Cut(string(readFile(t, filepath.Join(home, "kept"))), ",reset,")
		place := fmt.Sprintf(",%d,8192,8192,", block*blockSize)
		if !strings.Contains(measured, "write"+place+"1,data\n") || strings.Contains(measured, "trim"+place) != trims {
			t.Errorf("with %s, the file was at %s:\n%s", options, place, measured)
		}
	}
}

//womfs:concurrent
func TestAStudySetsFilesystemsSideBySideUnderAnotherUser(t *testing.T) {
	shell(t, fsHome(t), `cat >s.yaml <<'END'
settings:
  exec: test -z "$(ls -A)" && test -O . && findmnt -O noatime . && head -c 2M /dev/zero >file
  user: nobody
  mount-options: noatime
  exec-size: 32M
  counting: true
  erase-block: 64k
  passes: 2
loads:
  womfs: {fs: womfs}
  ordered: {fs: ext4}
  journal: {fs: ext4, mount-options: "noatime,data=journal", mkfs-options: -L $(false)}
rows: {hinted: {code: raw, hints: true}}
plot: [fs_amplification]
END
womfs study s.yaml --out out | grep 'fs amp\.' && grep -q '>journal<' out/report.html &&
	test "$(cut -d, -f2,3 out/fs_amplification.csv | sed 1d | cut -c1-11 | xargs)" = 'ordered,1.0 journal,2.0'`)
}

func TestFSSaysWhyItHasNoFiguresAndLeavesNothing(t *testing.T) {
	home := fsHome(t)
	needTools(t, "setpriv", "unshare")
	const ran = `--exec=touch "$OLDPWD/ran"`
	const fill = findDevice + "cat /dev/zero >file; true"
	const uncounted = findDevice + "echo 0 >$device/queue/iostats; echo x >file; sync file; echo 1 >$device/queue/iostats"
	hiding := func(path string) []string {
		return []string{"unshare", "--mount", "sh", "-c", `mount --bind /dev/null "$(command -v "$0")" && exec "$@"`, path}
	}
	cases := map[string][]string{
		"xfs needs at least 300 MiB":        runOnFS("xfs", "--exec-size=299M", ran),
		"--fs ext4 needs root":              append([]string{"setpriv", "--reuid=65534"}, runOnFS("ext4", ran)...),
		"install the btrfs-progs package":   append(hiding("mkfs.btrfs"), runOnFS("btrfs", ran)...),
		"check --mkfs-options, or raise":    runOnFS("ext4", "--mkfs-options=-O bogus;touch${IFS}ran", ran),
		"mkfs wrote no superblock":          runOnFS("ext4", "--mkfs-options=-n", ran),
		"check --mount-options":             runOnFS("xfs", "--mount-options=data=journal", ran),
		"the command failed":                runOnFS("btrfs", "--exec", findDevice+"echo x >file; false"),
		"wrote nothing to the mount":        runOnFS("ext4", "--setup=echo x >file", "--exec", findDevice),
		"ran out of room in 8.0 MiB":        runOnFS("ext4", "--exec-size=8M", "--exec", fill),
		"ran out of room in 110 MiB":        runOnFS("btrfs", "--exec-size=110M", "--exec", fill),
		"ran out of room in 300 MiB":        runOnFS("xfs", "--exec", "while fallocate -l 1M $((n += 1)); do :; done; "+fill),
		"ran out of room in 32 MiB":         runOnFS("ext4", "--exec-size=32M", "--exec", fill+"; rm file"),
		"ran out of room in 111 MiB":        runOnFS("btrfs", "--exec-size=111M", "--setup", fill+"; rm file", "--exec", "echo x >file"),
		"use discard=sync or nodiscard":     runOnFS("btrfs", "--mount-options=discard=async", ran),
		"leave out the quotes":              runOnFS("ext4", `--mkfs-options=-L "a b"`, ran),
		"see that its queue/iostats is 1":   runOnFS("ext4", "--exec", uncounted),
		"set TMPDIR to a disk with room, a": slices.Concat([]string{"unshare", "--mount", "sh", "-c", `mount -t tmpfs -o size=16M none "$TMPDIR" && exec "$@"`, "sh"}, runOnFS("ext4", "--exec", "head -c 32M /dev/zero >file")),
	}
	if !strings.Contains(string(readFile(t, "/proc/filesystems")), "f2fs") && try(t, home, "sh", "-c", "modinfo f2fs").code != 0 {
		cases["this kernel has no f2fs"] = runOnFS("f2fs", ran)
	}
	for words, command := range cases {
		refused(t, home, 1, words, command...)
	}
	if o := try(t, home, runOnFS("womfs", "--exec-size=100T", ran)...); o.code == 0 || strings.Contains(o.stderr, "ran out of room") {
		t.Errorf("with no room for the volume: %+v", o)
	}
	for words, flags := range map[string][]string{
		"make each a load of a study": {"--fs=ext4,xfs", ran},
		"are for another --fs":        {"--mkfs-options=-q", ran},
		"unless --fs names another":   {"--mount-options=data=journal", ran},
		"--fs goes with --exec":       {"--fs=ext4", "--workload=uniform", "--data=1M"},
	} {
		refused(t, home, 2, words, append([]string{"womfs", "compare"}, flags...)...)
	}
	if left := run(t, home, "ls", "-A"); left != "loops\n" {
		t.Errorf("left %s", left)
	}
}

//womfs:concurrent
func TestASignalToFSLeavesNothing(t *testing.T) {
	const wait = findDevice + `head -c 4M /dev/zero >file; touch "$OLDPWD/ready"; read _`
	for name, send := range map[string]func(pid int) error{
		"Ctrl-C":  func(pid int) error { return syscall.Kill(-pid, syscall.SIGINT) },
		"SIGTERM": func(pid int) error { return syscall.Kill(pid, syscall.SIGTERM) },
		"SIGKILL": func(pid int) error { return syscall.Kill(-pid, syscall.SIGKILL) },
	} {
		t.Run(name, func(t *testing.T) {
			home := fsHome(t)
			var stderr bytes.Buffer
			command := runOnFS("ext4", "--exec", wait)
			womfs := exec.Command(command[0], command[1:]...)
			womfs.Dir = home
			womfs.Stderr = &stderr
			womfs.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
			_, err := womfs.StdinPipe()
			testkit.Must(t, err, womfs.Start())
			eventually(t, "the command runs", func() bool { return try(t, home, "test", "-e", "ready").code == 0 })
			testkit.Must(t, send(womfs.Process.Pid))
			if err := womfs.Wait(); err == nil || name != "SIGKILL" && !strings.Contains(stderr.String(), "the command was interrupted") {
				t.Errorf("%v: %s", err, &stderr)
			}
			if name == "SIGKILL" {
				eventually(t, "the disk's server has cleared up", func() bool { return loopsAreGone(home) && run(t, os.TempDir(), "ls") == "" })
			}
		})
	}
}

func TestTheDeathOfADisksServerGivesNoFigures(t *testing.T) {
	const kill = findDevice + `echo x >file; for pid in $(cat /proc/$PPID/task/*/children); do test $pid = $$ || kill -9 $pid; done`
	refused(t, fsHome(t), 1, "the disk's server failed", runOnFS("ext4", "--exec", kill)...)
}
