package integration

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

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
	if got := shell(t, v.mnt, "touch file; ls -A . .womfs | xargs"); got != ".: file .womfs: files.json groups.json health metrics metrics.prom recording reset stats stats.json summary\n" {
		t.Errorf("listed %q", got)
	}
	for _, attempt := range []string{"rm .womfs/stats", "rmdir .womfs", "mv .womfs x", "mv -T file .womfs/stats", "touch .womfs/x", "echo >.womfs/stats", "ln .womfs/stats x", "chmod 777 .womfs/reset"} {
		if o := try(t, v.mnt, "sh", "-c", attempt); o.code == 0 {
			t.Errorf("%s succeeded", attempt)
		}
	}
}

func TestAWatchGivesTheTimeAndEveryKey(t *testing.T) {
	v, start := newVolumeInMemory(t, "--size", "1M").mount(), time.Now()
	testkit.Must(t, os.WriteFile(v.path("file"), make([]byte, 12345), 0o644))
	firstLines := func(form string) string {
		return run(t, "/", "sh", "-c", `womfs stats "$0" --watch --interval=10ms $1 | head -3`, v.mnt, form)
	}
	var times []time.Time
	for line := range strings.Lines(firstLines("--json")) {
		var reading struct {
			Time time.Time
			blockdev.Stats
		}
		if err := json.Unmarshal([]byte(line), &reading); err != nil || reading.Host.BytesWritten != 12345 {
			t.Fatalf("%v: %s", err, line)
		}
		times = append(times, reading.Time)
	}
	records, err := csv.NewReader(strings.NewReader(firstLines("--csv"))).ReadAll()
	testkit.Must(t, err)
	for _, record := range records[1:] {
		at, err := time.Parse(time.RFC3339, record[0])
		if err != nil || len(record) != 1+len(new(blockdev.Stats).Figures()) || record[slices.Index(records[0], "host.bytes_written")] != "12345" {
			t.Fatalf("%v: %q", err, records)
		}
		times = append(times, at)
	}
	if len(times) != 5 || times[0].Before(start) || !slices.IsSortedFunc(times, time.Time.Compare) {
		t.Errorf("the times are %v", times)
	}
}

func TestTheSummaryIsShortAndRounded(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "1M").mount()
	testkit.Must(t, os.WriteFile(v.path("file"), make([]byte, 12345), 0o644))
	summary := string(readFile(t, v.path(".womfs/summary")))
	words := strings.Join(strings.Fields(summary), " ")
	if summary != v.womfs("stats", v.mnt, "--summary") || strings.Count(summary, "\n") > 12 || strings.Contains(summary, "null") {
		t.Error(summary)
	}
	if !strings.Contains(words, "written 12 KiB") || !strings.Contains(words, "write amplification 1.33 ") || !strings.HasSuffix(words, "erases 0") {
		t.Error(summary)
	}
}
