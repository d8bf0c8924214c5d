package integration

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/womfs/womfs/internal/testkit"
)

// fioTimes runs a job, and returns the least and the median latency in µs and the rate of its writes or reads.
func (v *volume) fioTimes(flags string) (least, median, iops float64) {
	v.t.Helper()
	type direction struct {
		IOPS float64
		Lat  struct {
			Min        float64
			Percentile map[string]float64
		} `json:"lat_ns"`
	}
	var report struct {
		Jobs []struct{ Read, Write direction }
	}
	testkit.Must(v.t, json.Unmarshal(v.fioReport("--filename=data --direct=1 --lat_percentiles=1 "+flags), &report))
	d := report.Jobs[0].Write
	if d.IOPS == 0 {
		d = report.Jobs[0].Read
	}
	return d.Lat.Min / 1000, d.Lat.Percentile["50.000000"] / 1000, d.IOPS
}

// How much later than its modelled end a request returns is for BenchmarkTimingOnAMount.
//
//womfs:concurrent
func TestRequestsAreHeldForTheirModelledTimeSideBySide(t *testing.T) {
	v := newVolumeInMemory(t, "--size=4M", "--code=raw", "--channels=8", "--erase-block=64k").mount("-o", "timing=femu,read-time=20ms,program-time=50ms")
	if least, _, _ := v.fioTimes("--size=32k --rw=write"); least < 50_000 || *v.stats().Timing.Write.Max != 50_000 {
		t.Errorf("a write took %v µs: %+v", least, v.stats().Timing.Write)
	}
	if least, _, _ := v.fioTimes("--size=32k --rw=read"); least < 20_000 {
		t.Errorf("a read took %v µs", least)
	}
	for _, job := range []string{"--ioengine=libaio --iodepth=8", "--numjobs=8"} {
		v.womfs("stats", v.mnt, "--reset")
		v.fioTimes("--size=32k --io_size=256k --rw=randwrite " + job)
		// One request at a time would keep one die in eight busy.
		if busy := *v.stats().Timing.Busy.Program; busy < 2.0/8 {
			t.Errorf("%s: the dies were busy for %.2f of the time", job, busy)
		}
	}
	watched := try(t, "/", "timeout", "--preserve-status", "2", "womfs", "stats", v.mnt, "--watch")
	if !strings.Contains(watched.stdout, "write µs*") || !strings.Contains(watched.stdout, "modelled") {
		t.Errorf("%+v", watched)
	}
	v.remount("--timing=femu", "--program-time=200ms", "--write-buffer=1M")
	start := time.Now()
	shell(t, v.mnt, "dd if=/dev/zero of=data bs=4k count=1 conv=fsync")
	if time.Since(start) < 200*time.Millisecond || *v.stats().Timing.Write.Max != 0 {
		t.Errorf("a write to the buffer and its fsync took %v: %+v", time.Since(start), v.stats().Timing.Write)
	}
	v.remount()
	if v.stats().Timing.Seconds != nil || v.stats().Device.Channels != 8 {
		t.Errorf("without the model: %+v", v.stats())
	}
}

// BenchmarkTimingOnAMount sets fio's median latency against the model's, and its rate at a depth of 16 against one.
func BenchmarkTimingOnAMount(b *testing.B) {
	for _, dies := range []int{1, 4, 16} {
		b.Run(fmt.Sprint(dies, "-dies"), func(b *testing.B) {
			v := plannedVolume(b, hostDisk(b, "-t", "tmpfs", "tmpfs")).mkfs("--size=64M", fmt.Sprint("--channels=", dies)).mount("--timing=femu", "--read-time=190us", "--program-time=10us")
			const job = "--size=16M --time_based --runtime=2 "
			v.fio("--filename=data --size=16M --rw=write --bs=1M")
			for b.Loop() {
				_, read, _ := v.fioTimes(job + "--rw=randread")
				v.womfs("stats", v.mnt, "--reset")
				_, _, one := v.fioTimes(job + "--rw=randread --ioengine=libaio")
				b.ReportMetric(read / *v.stats().Timing.Read.P50, "read-x-model")
				_, write, _ := v.fioTimes(job + "--rw=randwrite")
				b.ReportMetric(write / *v.stats().Timing.Write.P50, "write-x-model")
				_, _, many := v.fioTimes(job + "--rw=randread --ioengine=libaio --iodepth=16")
				b.ReportMetric(many/one, "depth16-x-depth1")
			}
		})
	}
}

func TestABlockThatGaveEIOUnderErrorsReadsWholeWithout(t *testing.T) {
	v, data := newVolumeInMemory(t, "--size=1M").mount(), testkit.Noise(1, 64*blockSize)
	testkit.Must(t, os.WriteFile(v.path("file"), data, 0o644))
	failures := func(flags ...string) (failed []int) {
		v.remount(flags...)
		file, err := os.OpenFile(v.path("file"), syscall.O_DIRECT, 0)
		testkit.Must(t, err)
		for block := range len(data) / blockSize {
			got := make([]byte, blockSize)
			if _, err := file.ReadAt(got, int64(block*blockSize)); errors.Is(err, syscall.EIO) {
				failed = append(failed, block)
			} else if err != nil || !bytes.Equal(got, data[block*blockSize:][:blockSize]) {
				t.Fatalf("block %d is wrong: %v", block, err)
			}
		}
		testkit.Must(t, file.Close())
		return failed
	}
	old := []string{"--errors", "--endurance=rated", "--age=2850"}
	first := failures(old...)
	if counted := *v.stats().Errors.UncorrectableReads; len(first) == 0 || len(first) == 64 || counted != uint64(len(first)) {
		t.Errorf("blocks %v failed, counted as %d", first, counted)
	}
	if again, other := failures(old...), failures(append(old, "--seed=2")...); fmt.Sprint(again) != fmt.Sprint(first) || fmt.Sprint(other) == fmt.Sprint(first) {
		t.Errorf("blocks %v, then %v, and with another seed %v", first, again, other)
	}
	if failed := failures(); failed != nil || v.stats().Errors.CellsRead != nil {
		t.Errorf("without errors, blocks %v failed", failed)
	}
}

func TestAVolumeWearsOutUnderFioAndEveryFileStillReads(t *testing.T) {
	testkit.Slow(t)
	const keep = "--filename=kept --size=512k --rw=write --bs=64k --verify=crc32c"
	// Each block names its own offset, so it verifies whichever round wrote it last.
	const churn = "--filename=churned --size=1M --rw=randwrite --direct=1 --verify=crc32c"
	watch := []string{"--endurance=6", "--wear-gap=4", "--errors"}
	v := newVolumeInMemory(t, "--size=2M", "--spare=40", "--erase-block=128k", "--dies=2").mount(watch...)
	needTools(t, "sqlite3")
	// One database is closed, and the other still has its log, as when the chip wears out under a writer.
	const rows = "pragma journal_mode=wal; create table t(n); insert into t values (1), (2);"
	run(t, v.mnt, "sqlite3", "closed.db", rows)
	run(t, v.mnt, "sqlite3", "-cmd", ".dbconfig no_ckpt_on_close on", "open.db", rows)
	readDatabases := func() {
		t.Helper()
		for _, name := range []string{"open.db", "file:closed.db?immutable=1"} {
			if got := run(t, v.mnt, "sqlite3", name, "select sum(n) from t"); got != "3\n" {
				t.Errorf("%s gives %q", name, got)
			}
		}
	}
	v.fio(keep + " --end_fsync=1")
	var worn float64
	retired := 0
	for round := 0; ; round++ {
		o := try(t, v.mnt, strings.Fields("fio --name=job --verify_state_save=0 --verify_fatal=1 --loops=24 --end_fsync=1 "+churn)...)
		s := v.stats()
		if *s.Wear.Mean < worn || *s.Wear.RetiredBlocks < retired || round > 100 {
			t.Fatalf("round %d: a wear of %v with %d retired, after %v and %d", round, *s.Wear.Mean, *s.Wear.RetiredBlocks, worn, retired)
		}
		worn, retired = *s.Wear.Mean, *s.Wear.RetiredBlocks
		if o.code != 0 {
			if !strings.Contains(o.stdout+o.stderr, "Read-only file system") {
				t.Fatalf("%+v", o)
			}
			break
		}
		if round%2 == 0 {
			v.kill()
		} else {
			v.umount()
		}
		if got := *v.mount(watch...).stats().Wear.Mean; got != worn {
			t.Fatalf("round %d: a wear of %v became %v", round, worn, got)
		}
	}
	readDatabases()
	life := v.stats().Lifetime.BytesWritten
	v.kill()
	for _, flags := range [][]string{watch, nil} {
		s := v.mount(flags...).stats()
		if health := string(readFile(t, v.path(".womfs/health"))); !strings.Contains(health, "worn out") || *s.Lifetime.BytesWritten != *life || *s.Wear.RetiredBlocks != retired {
			t.Errorf("health says %q; %+v, %+v", health, s.Lifetime, s.Wear)
		}
		if err := os.Mkdir(v.path("dir"), 0o755); !errors.Is(err, syscall.EROFS) {
			t.Errorf("a change: %v", err)
		}
		if options := run(t, "/", "findmnt", "-no", "OPTIONS", v.mnt); !strings.HasPrefix(options, "ro,") {
			t.Errorf("it is mounted with %s", options)
		}
		readDatabases()
		v.fio(keep + " --verify_only --readonly --rw=read")
		v.fio(churn + " --verify_only --readonly --rw=randread")
		v.umount()
	}
}

func TestTheHostsSchedulingIsNoPartOfAModelledLatency(t *testing.T) {
	v := newVolumeInMemory(t, "--size=8M", "--code=raw", "--channels=16", "--erase-block=64k").mount("--timing=femu", "--read-time=0s", "--program-time=1ns")
	v.fio("--filename=data --size=4M --rw=write --bs=1M")
	for _, job := range []string{"--bs=4k --numjobs=64", "--bs=128k --numjobs=16"} {
		v.womfs("stats", v.mnt, "--reset")
		v.fio("--filename=data --size=4M --io_size=2M --direct=1 --rw=randread --thread " + job)
		if longest := *v.stats().Timing.Read.Max; longest != 0 {
			t.Errorf("%s: a read that takes no time took %v µs", job, longest)
		}
	}
}
