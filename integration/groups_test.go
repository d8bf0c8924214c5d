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
