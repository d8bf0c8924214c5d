package integration

import (
	"fmt"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestExt4OnTheChipIsMeasuredWithItsJournal(t *testing.T) {
	testkit.Slow(t)
	needRoot(t)
	needFUSE(t)
	needLoopDevices(t)
	needTools(t, "fio", "mkfs.ext4", "losetup")
	work := memoryDir(t)
	table := shell(t, "../scripts", fmt.Sprintf(`TMPDIR=%q CODES=imbalance DATA=12m WARM_UP=1 PASSES=1 ./ext4.sh "$(command -v womfs)" fio/files.fio`, work))
	var job, host [2]int
	for i, on := range []string{"womfs", "ext4"} {
		_, row, _ := strings.Cut(table, " "+on+" ")
		if _, err := fmt.Sscan(row, &job[i], &host[i]); err != nil {
			t.Fatalf("%v in\n%s", err, table)
		}
	}
	// Each of the 384 fsyncs commits at least three blocks of journal.
	if job != [2]int{12, 12} || host[0] != 12 || host[1] < 12+384*3*blockSize>>20 {
		t.Error(table)
	}
	if left := shell(t, work, "ls -A; losetup --list; findmnt --list"); strings.Contains(left, work) || strings.HasPrefix(left, "tmp.") {
		t.Errorf("left behind:\n%s", left)
	}
}

func TestExt4OnTheChipKeepsItsFilesAndPassesDiscardsDown(t *testing.T) {
	needRoot(t)
	needLoopDevices(t)
	needTools(t, "mkfs.ext4", "losetup", "fstrim")
	v := newVolumeInMemory(t, "--size", "20M").mount()
	onExt4 := func(script string) {
		run(t, v.home, "bash", "-euc", `mkdir -p ext4; loop=$(losetup --find --show --direct-io=on --sector-size 4096 "$0")
			trap 'if mountpoint -q ext4; then umount ext4; fi; losetup --detach $loop; udevadm settle || true' EXIT; `+script, v.path("disk"))
	}
	shell(t, v.mnt, "truncate -s 20M disk")
	onExt4("mkfs.ext4 -q -b 4096 $loop; mount $loop ext4; seq 100000 >ext4/kept; head -c 8M /dev/urandom >ext4/deleted")
	v.remount()
	before := v.stats().Device.UsedBytes
	onExt4("e2fsck -fn $loop; mount $loop ext4; rm ext4/deleted; sync -f ext4; fstrim ext4; seq 100000 | cmp - ext4/kept")
	if freed := before - v.stats().Device.UsedBytes; freed < 7<<20 {
		t.Errorf("fstrim freed %d bytes", freed)
	}
}
