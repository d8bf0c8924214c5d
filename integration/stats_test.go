package integration

import (
	"encoding/json"
	"io"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

func TestStatsLastAcrossMountsUntilReset(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M").mount("--ici-v", "5")
	opened, err := os.Open(v.path(".womfs/stats"))
	testkit.Must(t, err)
	v.fio("--size=1M --loops=30 --rw=write --bs=64k")
	if snapshot, err := io.ReadAll(opened); err != nil || opened.Close() != nil || !strings.Contains(string(snapshot), "[0,0,0,0,0,0,0,0,0]") {
		t.Errorf("an open file did not keep its snapshot: %v\n%s", err, snapshot)
	}
	refused(t, "/", 2, "", "womfs", "stats", v.mnt, "--reset", "--ici-s=6")
	want := v.stats()
	ask := func(args ...string) (s blockdev.Stats) {
		testkit.Must(t, json.Unmarshal([]byte(v.womfs(append([]string{"stats", "--json"}, args...)...)), &s))
		return s
	}
	if want.ICI.V != 5 || want.Erases.Total == 0 || !reflect.DeepEqual(ask(v.mnt), want) || !reflect.DeepEqual(ask(v.dir), want) || *ask(v.mnt, "--ici-s=4.5").ICI.MeanBER <= *want.ICI.MeanBER {
		t.Errorf("the file says %+v, and the command %+v", want, ask(v.mnt))
	}
	if metrics := string(readFile(t, v.path(".womfs/metrics"))); !strings.Contains(metrics, "\nwomfs_host_bytes_written 31457280\n") {
		t.Error(metrics)
	}
	if watched := try(t, "/", "timeout", "--preserve-status", "2", "womfs", "stats", v.mnt, "--watch", "--interval=50ms"); watched.code != 0 || !strings.Contains(watched.stdout, "1.000") {
		t.Errorf("%+v", watched)
	}
	v.umount()
	if got := ask(v.dir, "--ici-v=5"); !reflect.DeepEqual(got, want) {
		t.Errorf("unmounted: %+v", got)
	}
	v.womfs("stats", v.dir, "--reset")
	if got := v.mount().stats(); got.Programs.Total != 0 || got.Erases.Total != 0 || got.WriteAmplification != nil || got.Erases.Max != want.Erases.Max {
		t.Errorf("after a reset: %+v", got)
	}
}

func TestTheControlDirectoryIsHiddenAndFixed(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M").mount()
	if got := shell(t, v.mnt, "touch file; ls -A . .womfs | xargs"); got != ".: file .womfs: health metrics metrics.prom reset stats stats.json\n" {
		t.Errorf("listed %q", got)
	}
	for _, attempt := range []string{"rm .womfs/stats", "rmdir .womfs", "mv .womfs x", "mv -T file .womfs/stats", "touch .womfs/x", "echo >.womfs/stats", "ln .womfs/stats x", "chmod 777 .womfs/reset"} {
		if o := try(t, v.mnt, "sh", "-c", attempt); o.code == 0 {
			t.Errorf("%s succeeded", attempt)
		}
	}
}
