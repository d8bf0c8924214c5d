package integration

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

func TestAVolumeThatRanAllHotFillsToItsLastByte(t *testing.T) {
	for _, c := range []struct{ code, mode, mount string }{
		{"raw+trellis", "trellis:bits=1.5", "-o separate"}, {"raw+imbalance", "imbalance:a=3", "--atomic"}, {"raw+pslc", "pslc", "--admit=all"},
	} {
		v := newVolumeInMemory(t, "--raw-size=8M", "--erase-block=128k", "--code", c.code).with(strings.Fields(c.mount)).mount()
		capacity := v.freeBytes()
		const job = "--filename=file --size=1M --rw=randwrite --direct=1 --loops=20"
		v.fio(job) // from this job the chip learns how long the writes live
		v.womfs("stats", v.mnt, "--reset")
		v.fio(job)
		v.remount()
		if hot := v.stats().Hot; *hot.DataBytes < 900<<10 || *hot.WriteShare < 0.9 || v.inspect("file", 7).Mode != c.mode || capacity != 1843*blockSize {
			t.Errorf("%s: %d bytes usable, %d hot, %v of the writes", c.code, capacity, *hot.DataBytes, *hot.WriteShare)
		}
		want := append(readFile(t, v.path("file")), testkit.Noise(1, int(capacity)-1<<20)...)
		testkit.Must(t, writeAt(v.path("file"), want[1<<20:], 1<<20))
		if err := os.WriteFile(v.path("more"), []byte{1}, 0o644); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("%s: a byte too many: %v", c.code, err)
		}
		v.remount()
		if !bytes.Equal(readFile(t, v.path("file")), want) || *v.stats().Hot.Folds == 0 || v.inspect("file", 1000).Mode != "raw" {
			t.Errorf("%s: the full volume differs, or folded nothing", c.code)
		}
		v.fio("--filename=file --size=7M --rw=randwrite --direct=1 --loops=2 --verify=crc32c")
	}
}

func TestAMountWithTwoModesAgreesWithRun(t *testing.T) {
	testkit.Slow(t)
	const chip = "--raw-size=16M --erase-block=128k --code=raw+trellis"
	const job = "--filename=data --size=10M --direct=1 --rw=randwrite --norandommap --random_distribution=zoned:95/5:5/95 --io_size=300M"
	v := newVolumeInMemory(t, strings.Fields(chip)...).mount()
	v.fio("--filename=data --size=10M --rw=write --bs=1M")
	v.fio(job)
	v.womfs("stats", v.mnt, "--reset")
	v.fio(job + " --randseed=2")
	var simulated blockdev.Stats
	testkit.Must(t, json.Unmarshal([]byte(v.womfs(strings.Fields("run --counting --json --workload=hotcold:95/5 --data=10M "+chip)...)), &simulated))
	if got, want := *v.stats().BitsPerCellErase, *simulated.BitsPerCellErase; math.Abs(got/want-1) > 0.1 || want < 10 {
		t.Errorf("%.2f bits a cell an erase on the mount, and %.2f in run", got, want)
	}
}

func TestAMountRefusesWhatItsVolumeHasNoUseOrRoomFor(t *testing.T) {
	single, mixed := newVolumeInMemory(t, "--size=4M"), newVolumeInMemory(t, "--size=4M", "--code=raw+pslc")
	refused(t, "/", 1, "are for a hot mode", "womfs", "mount", single.dir, single.mnt, "--cache=1M")
	refused(t, "/", 1, "does not fit in the spare", "womfs", "mount", mixed.dir, mixed.mnt, "-o", "cache=1M")
	refused(t, "/", 1, "cannot step down", "womfs", "mount", mixed.dir, mixed.mnt, "--endurance=rated", "--step-down")
}
