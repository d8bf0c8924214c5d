package integration

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func unpackVolume(t *testing.T, archive string) *volume {
	t.Helper()
	v := plannedVolume(t, memoryDir(t))
	needRoot(t) // the files are root's
	run(t, "", "tar", "-xzf", archive, "-C", v.home)
	return v
}

// Each archive is a volume as a release wrote it, and is never made again. A release
// that stores anything new adds its own archives with scripts/format-volumes.sh.
func TestVolumesOfEveryReleasedFormatOpen(t *testing.T) {
	const want = `./dir d 2750 2 1000000000.1234567890
./dir/hard f 640 2 1000000000.1234567890
./empty f 600 1 1000000000.1234567890
./fifo p 644 1 1000000000.1234567890
./link l 777 1 1000000000.1234567890
./numbers f 644 1 1000000000.1234567890
./rewritten f 640 2 1000000000.1234567890
./sparse f 644 1 1000000000.1234567890
dir/hard
version 12
end
`
	archives, err := filepath.Glob("testdata/format-*.tar.gz")
	if err != nil || len(archives) == 0 {
		t.Fatalf("no archives: %v", err)
	}
	for _, archive := range archives {
		t.Run(filepath.Base(archive), func(t *testing.T) {
			v := unpackVolume(t, archive)
			v.check()
			if s := v.mount().stats(); s.Host.BytesWritten != 14020 || s.Recovery.Crashed != strings.Contains(archive, "crashed") {
				t.Errorf("%+v, %+v", s.Host, s.Recovery)
			}
			for range 2 {
				got := shell(t, v.mnt, `find . -mindepth 1 -printf '%p %y %m %n %T@\n' | sort; readlink link; cat link; tail -c 4 sparse
					seq 3000 | cmp - numbers; cmp -n 1M sparse /dev/zero`)
				if note := xattr(t, v.path("numbers"), "user.note"); got != want || note != "kept" {
					t.Errorf("got %q and\n%s", note, got)
				}
				shell(t, v.mnt, "for i in $(seq 40); do seq 3000 >scratch; done; rm scratch")
				v.remount()
			}
		})
	}
}

func TestFioVerifiesOnAMigratedVolume(t *testing.T) {
	for _, c := range []struct {
		format int
		atomic bool
	}{{2, true}, {2, false}, {1, false}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			if !c.atomic {
				testkit.Slow(t)
			}
			verifyAcrossMigration(t, c.format, fmt.Sprint("--atomic=", c.atomic))
		})
	}
}

func verifyAcrossMigration(t *testing.T, old int, atomic string) {
	// The release wrote it with this job, then synced and was killed.
	const job = "--filename=data --size=1M --rw=randwrite --bsrange=512-64k --verify=crc32c --verify_pattern=%o --randseed=1"
	v := unpackVolume(t, fmt.Sprintf("testdata/fio-format-%d.tar.gz", old))
	format := func() int { return formatOf(t, bytes.NewReader(readFile(t, filepath.Join(v.dir, "nand.img")))) }
	const sums = "find . -type f | sort | xargs cksum"
	before := shell(t, v.dir, sums)
	v.check()
	v.mount("-o", "ro", atomic).fio(job + " --verify_only --readonly --rw=randread")
	v.umount()
	if shell(t, v.dir, sums) != before || format() != old {
		t.Fatal("looking at the volume changed it")
	}
	v.mount(atomic).fio(job + " --verify_only")
	v.umount()
	if format() != 3 || !strings.Contains(v.log.String(), fmt.Sprintf("from format %d to format 3", old)) {
		t.Fatalf("format %d, and the log says %s", format(), &v.log)
	}
	erases := v.mount(atomic).stats().Erases.Total
	v.fio(job + " --verify_only")
	more := "--filename=more --size=768k --rw=randwrite --bsrange=512-64k --verify=crc32c --direct=1"
	v.fio(more + " --loops=60")
	v.fio(more + " --end_fsync=1")
	v.kill()
	v.mount(atomic).fio(job + " --verify_only")
	v.fio(more + " --verify_only")
	if v.stats().Erases.Total == erases {
		t.Error("fio never reached garbage collection")
	}
}
