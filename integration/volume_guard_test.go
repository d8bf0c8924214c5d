package integration

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestNoOutputGoesIntoAVolume(t *testing.T) {
	v, other := newVolumeInMemory(t, "--size", "64k", "--erase-block", "64k"), newVolumeInMemory(t, "--size", "64k", "--erase-block", "64k")
	dir := t.TempDir()
	for link, target := range map[string]string{"vol": v.dir, "other": other.dir, "mnt": v.mnt, "meta": "vol/meta", "dangling": "vol/meta/new"} {
		testkit.Must(t, os.Symlink(target, filepath.Join(dir, link)))
	}
	before := describe(t, v.dir)
	const load = " --counting --workload uniform --data 1M --erase-block 64k --timing femu "
	for _, command := range []string{
		"mount vol mnt --log", "mount other mnt --log", "mount other mnt --record", "compare --exec true --record",
		"run" + load + "--latency-log", "compare" + load + "--report", "compare" + load + "--plots", "mkfs --size 64k",
	} {
		for _, path := range []string{v.dir + "/meta/MANIFEST", "vol/nand.img", "vol/new", "meta/new", "dangling"} {
			o := try(t, dir, append(strings.Fields("womfs "+command), path)...)
			if o.code == 0 || !strings.Contains(o.stderr, "outside the volume") {
				t.Errorf("%s %s: exit %d: %s", command, path, o.code, o.stderr)
			}
		}
	}
	if describe(t, v.dir) != before {
		t.Error("the volume has changed")
	}
}
