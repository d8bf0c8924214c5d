package integration

import (
	"encoding/json"
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

// logAndSet has fio write round a log of two files, and as much at random to a small set.
const logAndSet = `fio --minimal --direct=1 --bs=4k --flow_sleep=10 --norandommap \
	--name=log --filename=1.log:2.log --size=22M --io_size=66M --rw=write --file_service_type=sequential --flow=1 \
	--name=set --filename=set --size=1M --io_size=66M --rw=randwrite --flow=1`

//womfs:concurrent
func TestAMountWithHintsKeepsGroupsApartAndAgreesWithItsRecording(t *testing.T) {
	testkit.Slow(t)
	needTools(t, "fio")
	chip := []string{"--size", "23M", "--erase-block", "64k", "--code", "raw"}
	flags := []string{"--hints", "--group", "wal=*.log"}
	trace := filepath.Join(t.TempDir(), "trace")
	v := newVolumeInMemory(t, chip...).mount(append(flags, "--record", trace)...)
	shell(t, v.mnt, logAndSet+" && echo 1 >.womfs/reset && "+logAndSet)
	var groups []blockdev.FileWrites
	testkit.Must(t, json.Unmarshal([]byte(v.womfs("stats", v.mnt, "--groups", "--json")), &groups))
	hinted := v.stats()
	v.umount()
	replayed := replayOnce(t, trace, append(chip, flags...)...)
	if len(groups) != 2 || !strings.Contains(groups[0].Name+groups[1].Name, "wal") || !reflect.DeepEqual(groups, replayed.Run.Trace.Groups) {
		t.Errorf("the mount has the groups %+v, and its recording %+v", groups, replayed.Run.Trace.Groups)
	}
	if *hinted.WriteAmplification > 1.1 || math.Abs(float64(replayed.Erases.Total)/float64(hinted.Erases.Total)-1) > 0.1 {
		t.Errorf("a write amplification of %v; %d erases, and %d in the replay", *hinted.WriteAmplification, hinted.Erases.Total, replayed.Erases.Total)
	}
	v.mount("-o", "hints,isolation=initial,group=wal=*.log")
	shell(t, v.mnt, "echo 1 >.womfs/reset && "+logAndSet)
	if s := v.stats(); *s.WriteAmplification > 1.1 || *s.Policy.Isolation != blockdev.Initial {
		t.Errorf("after another mount: %s", s.Summary())
	}
}

// The journal's blocks are each written twice in a row, as a database's log is, and the table's blocks at random.
//
//womfs:concurrent
func TestAMountCodesTheGroupThatDiesSoonAndAgreesWithItsRecording(t *testing.T) {
	testkit.Slow(t)
	needTools(t, "python3")
	const database = `python3 -c "
import os, random
random.seed(1)
journal, table = (os.open(name, os.O_WRONLY | os.O_CREAT) for name in ('journal', 'table'))
for i in range(30000):
    os.pwrite(journal, os.urandom(4096), i // 2 % 768 * 4096)
    if i % 2: os.pwrite(table, os.urandom(4096), random.randrange(2304) * 4096)
"`
	chip, trace := []string{"--size", "15M", "--erase-block", "64k"}, filepath.Join(t.TempDir(), "trace")
	v := newVolumeInMemory(t, append(chip, "--code=raw+trellis")...).mount("--hints", "--record", trace)
	shell(t, v.mnt, database+" && echo 1 >.womfs/reset && "+database)
	mounted := v.stats()
	v.umount()
	coded, uncoded := replayOnce(t, trace, append(chip, "--code=raw+trellis", "--hints")...), replayOnce(t, trace, append(chip, "--code=raw")...)
	erases := float64(mounted.Erases.Total)
	if math.Abs(float64(coded.Erases.Total)/erases-1) > 0.1 || float64(uncoded.Erases.Total) < 1.3*erases || mounted.Programs.Evicted < 1000 {
		t.Errorf("%v erases and %d evictions; the replay has %d erases, and %d uncoded", erases, mounted.Programs.Evicted, coded.Erases.Total, uncoded.Erases.Total)
	}
}

func TestAMountRefusesWhatOnlyARunCanDo(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "4M")
	refused(t, "/", 2, "writes to come", "womfs", "mount", v.dir, v.mnt, "--scheme", "oracle")
	refused(t, "/", 2, "merge-buffer", "womfs", "mount", v.dir, v.mnt, "--merge-buffer", "1M")
	refused(t, "/", 2, "a name and a pattern", "womfs", "mount", v.dir, v.mnt, "--group", "*.log")
}

func TestASmallChipSaysThatItHasTooFewHandles(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "4M", "--code", "raw").mount()
	v.umount()
	mounted := try(t, "/", "womfs", "mount", v.dir, v.mnt, "--hints")
	defer v.umount()
	shell(t, v.mnt, "head -c 2M /dev/urandom >a && head -c 2M /dev/urandom >b")
	for _, said := range []outcome{mounted, try(t, "/", "womfs", "stats", v.mnt)} {
		if !strings.Contains(said.stderr, "too few open erase blocks") {
			t.Errorf("%+v", said)
		}
	}
}
