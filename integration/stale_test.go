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

func TestPartsOfDifferentCheckpointsAreRefusedThenSalvaged(t *testing.T) {
	for _, c := range []struct{ name, cause, spoil, names string }{
		{"old metadata", "meta is older than nand.img", "rm -r vol/meta; cp -a old/meta vol", "deleted kept rewritten"},
		{"a flipped bit in Badger's log", "meta is older than nand.img", "printf B | dd of=$(echo vol/meta/*.mem) bs=1 seek=25 conv=notrunc", "deleted kept rewritten"},
		{"a flipped bit in the log of syncs", "the log in nand.img is damaged",
			"printf D | dd of=vol/nand.img bs=1 seek=$(grep -abo deleted vol/nand.img | cut -d: -f1) conv=notrunc", "deleted kept rewritten"},
		{"an old image", "nand.img is older than meta", "womfs stats vol --reset; cp old/nand.img vol", "kept new rewritten"},
		{"a copy's metadata", "two copies of the volume", "womfs stats old --reset; rm -r vol/meta; cp -a old/meta vol", "deleted kept rewritten"},
	} {
		t.Run(c.name, func(t *testing.T) {
			v, data := newVolumeInMemory(t, "--size", "1M").mount(), testkit.Noise(1, 3*blockSize)
			for _, name := range []string{"deleted", "kept", "rewritten"} {
				testkit.Must(t, os.WriteFile(v.path(name), data, 0o644))
			}
			v.umount()
			shell(t, v.home, "cp -a vol old")
			v.mount()
			testkit.Must(t, errors.Join(os.Remove(v.path("deleted")), os.WriteFile(v.path("new"), testkit.Noise(2, 3*blockSize), 0o644), writeAt(v.path("rewritten"), []byte("later"), blockSize)))
			shell(t, v.mnt, "sync .")
			v.kill()
			shell(t, v.home, c.spoil)

			const sums = "find vol -name nand.img -o -name '*.sst' -o -name '*.mem' | sort | xargs cksum"
			before := shell(t, v.home, sums)
			refused(t, "/", 1, c.cause, "womfs", "mount", v.dir, v.mnt)
			refused(t, "/", 1, "womfs fsck", "womfs", "mount", v.dir, v.mnt, "-o", "ro")
			refused(t, "/", 1, c.cause, "womfs", "stats", v.dir)
			refused(t, "/", 4, c.cause, "womfs", "fsck", v.dir)
			if shell(t, v.home, sums) != before {
				t.Error("a refusal changed the volume")
			}
			refused(t, "/", 1, `"/rewritten": block 1: the image does not hold`, "womfs", "fsck", v.dir, "--repair")

			if names := shell(t, v.mount().mnt, "echo *"); names != c.names+"\n" || !bytes.Equal(readFile(t, v.path("kept")), data) {
				t.Errorf("the salvage kept %s", names)
			}
			for _, name := range strings.Fields(c.names) {
				got, err := os.ReadFile(v.path(name))
				if lost := name == "rewritten" || name == "new"; lost != errors.Is(err, syscall.EIO) || !lost && !bytes.Equal(got, data) {
					t.Errorf("%s: %v", name, err)
				}
			}
		})
	}
}

func TestTheLogAndFsckNameWhatRecoveryMends(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M").mount()
	shell(t, v.mnt, "mkdir dir; seq 3000 | tee other >dir/file; sync .; head -c 9000 other | dd of=dir/file conv=notrunc")
	const slotBytes, busyMark = 10944, 0xB5
	at := v.inspect("dir/file", 2).ImageOffset + slotBytes - 15
	v.kill()
	testkit.Must(t, writeAt(filepath.Join(v.dir, "nand.img"), []byte{busyMark}, at))
	const words = `"/dir/file": block 2: found torn`
	refused(t, "/", 0, words, "womfs", "fsck", v.dir)
	shell(t, v.mount().mnt, "cmp other dir/file")
	v.umount()
	if !strings.Contains(v.log.String(), words) || strings.Contains(v.log.String(), "other") {
		t.Errorf("the log says %s", &v.log)
	}
	refused(t, "/", 0, words, "womfs", "fsck", v.dir)
	refused(t, "/", 0, words, "womfs", "fsck", v.dir, "--repair")
	if got := v.womfs("fsck", v.dir); got != v.dir+": clean\n" {
		t.Errorf("after a repair: %s", got)
	}
}
