package integration

import (
	"fmt"
	"os"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestAVolumeInUseIsRefused(t *testing.T) {
	v := newVolume(t, "--size", "1M").mount()
	other := plannedVolume(t, openDir(t))
	file, err := os.Create(v.path("open"))
	testkit.Must(t, err)
	refused(t, "/", 1, "already a volume", "womfs", "mkfs", v.dir)
	refused(t, "/", 1, "already mounted at "+v.mnt, "womfs", "mount", v.dir, other.mnt)
	refused(t, "/", 1, "already mounted at "+v.mnt, "womfs", "mount", other.dir, v.mnt)
	refused(t, "/", 8, "unmount it first", "womfs", "fsck", v.dir)
	refused(t, "/", 1, "is busy and stays mounted", "womfs", "umount", v.mnt)
	refused(t, "/", 1, "no womfs volume is mounted", "womfs", "umount", other.mnt)
	_, err = file.WriteString("still works")
	testkit.Must(t, err)
	if file.Close() != nil || shell(t, other.home, "ls -A") != "" {
		t.Error("a refusal left something behind")
	}
}

func TestAMountThatCannotWorkMakesNoVolume(t *testing.T) {
	v := plannedVolume(t, openDir(t))
	refused(t, "/", 1, "does not exist; make it", "womfs", "mount", v.dir, v.mnt+"x")
	refused(t, "/", 1, "would hide", "womfs", "mount", v.dir, v.home)
	refused(t, "/", 1, "not a womfs volume", "womfs", "mount", v.dir, v.mnt, "-o", "ro")
	refused(t, "/", 1, "not a womfs volume", "womfs", v.dir, v.mnt, "-o", "rw")
	refused(t, "/", 2, "unknown mount option", "womfs", "mount", v.dir, v.mnt, "-o", "fast")
	refused(t, "/", 1, "use 2 or more", "womfs", "mount", v.dir, v.mnt, "--bitline-limit", "1")
	if left := shell(t, v.home, "ls -A"); left != "" {
		t.Errorf("%s is left", left)
	}
}

func TestAMachineWithoutFUSE(t *testing.T) {
	needRoot(t)
	v := plannedVolume(t, openDir(t))
	refused(t, v.home, 1, "/dev/fuse", inOwnDev("mkdir mnt; womfs mount vol mnt")...)
	if left := shell(t, v.home, "ls -A"); left != "mnt\n" {
		t.Errorf("%s is left", left)
	}
}

// inBothHeaders returns a script that sets a byte of the header, at both ends of the image.
func inBothHeaders(at, value int) string {
	return fmt.Sprintf(`for page in 0 $(($(stat -c %%s vol/nand.img) - 4096)); do
		printf '\%o' | dd of=vol/nand.img bs=1 seek=$((page + %d)) conv=notrunc
	done`, value, at)
}

func TestASpoiledVolumeIsRefusedAndLeftAlone(t *testing.T) {
	for cause, spoil := range map[string]string{
		"truncated":                 "truncate -s -1 vol/nand.img",
		"not a womfs image":         "echo text >vol/nand.img",
		"format version 4, newer":   inBothHeaders(8, 4),
		"header is damaged":         inBothHeaders(99, 2),
		"belongs to another volume": "womfs mkfs other --size 1M; rm -r vol/meta; mv other/meta vol",
		"metadata is missing":       "rm -r vol/meta",
		"bad magic":                 "head -c 100 /dev/zero | tr '\\0' x >vol/meta/MANIFEST",
		".sst: no such file":        "rm vol/meta/*.sst",
		"the manifest omits":        "truncate -s 8 vol/meta/MANIFEST",
		"has lost its end":          "truncate -s -99 vol/meta/*.sst",
		"it is damaged":             "printf xx | dd of=$(echo vol/meta/*.sst) bs=1 seek=30 conv=notrunc",
	} {
		v := newVolume(t, "--size", "1M")
		v.damaged = true
		const sums = "find . -name nand.img -o -name '*.sst' | sort | xargs cksum" // opening Badger renews its empty logs
		shell(t, v.home, spoil)
		before := shell(t, v.home, sums)
		refused(t, v.home, 1, cause, "womfs", "stats", "vol")
		refused(t, v.home, 8, cause, "womfs", "fsck", "vol")
		refused(t, v.home, 1, cause, "womfs", "mount", "vol", v.mnt)
		if shell(t, v.home, sums) != before || v.mounted() {
			t.Errorf("%s: the refusal changed something", cause)
		}
	}
}
