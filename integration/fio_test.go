package integration

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

// fioReport runs a job in the mount, and returns its JSON.
func (v *volume) fioReport(flags string) []byte {
	v.t.Helper()
	needTools(v.t, "fio")
	output := run(v.t, v.mnt, strings.Fields("fio --output-format=json --name=job --verify_state_save=0 --verify_fatal=1 "+flags)...)
	_, object, _ := strings.Cut(output, "{") // notes can come first
	return []byte("{" + object)
}

// fio runs a job, and returns the bytes that fio says it wrote.
func (v *volume) fio(flags string) (written uint64) {
	v.t.Helper()
	var report struct {
		Jobs []struct {
			Error int
			Write struct {
				Bytes uint64 `json:"io_bytes"`
			}
		}
	}
	testkit.Must(v.t, json.Unmarshal(v.fioReport(flags), &report))
	for _, job := range report.Jobs {
		written += job.Write.Bytes
		if job.Error != 0 {
			v.t.Fatalf("fio %s: error %d", flags, job.Error)
		}
	}
	return written
}

func TestFioVerifiesOnANearlyFullVolume(t *testing.T) {
	v := newVolumeInMemory(t, "--size", "21M").mount() // four files of 5 MiB fill 95% of it
	for e, engine := range []string{"--ioengine=psync", "--ioengine=psync --direct=1", "--ioengine=libaio --direct=1 --iodepth=16", "--ioengine=mmap"} {
		for p, pattern := range []string{"--rw=write --bs=1M", "--rw=randwrite --bs=4k", "--rw=randwrite --bsrange=512-1M", "--rw=write --bs=2560"} {
			if testing.Short() && p != e && p+e > 1 { // twelve writes, to outlast the nine of a wordline
				continue
			}
			if strings.Contains(engine, "mmap") {
				pattern = strings.NewReplacer("512-", "4k-", "2560", "20k").Replace(pattern) // fio maps whole pages only
			}
			job := fmt.Sprintf("--numjobs=4 --size=5M --verify=crc32c %s %s", engine, pattern)
			v.fio(job + " --randseed=1")
			v.fio(job)
			v.remount()
			v.fio(job + " --verify_only")
		}
	}
	if s := v.stats(); s.Erases.Total == 0 || s.ICI.MaxWordlineImbalance != 3 || s.Device.UsedBytes != 20<<20 {
		t.Errorf("%d erases, imbalance %d, %d bytes used", s.Erases.Total, s.ICI.MaxWordlineImbalance, s.Device.UsedBytes)
	}
}

func TestFioVerifiesOnATrellisVolumeThatErasesAFifthAsOften(t *testing.T) {
	testkit.Slow(t)
	const chip, job = "--raw-size=16M --erase-block=256k", "--size=3M --filename=data --direct=1 --rw=randwrite "
	simulated := map[string]float64{}
	for _, code := range []string{"raw", "trellis"} {
		var s blockdev.Stats
		testkit.Must(t, json.Unmarshal([]byte(run(t, "/", strings.Fields("womfs run --counting --json --workload=uniform --data=3M --passes=560 --code="+code+" "+chip)...)), &s))
		simulated[code] = float64(s.Erases.Total) / 560
	}
	v := newVolumeInMemory(t, strings.Fields("--code=trellis "+chip)...).mount()
	// Erases come in larger waves without syncs, so that takes more passes.
	for _, c := range []struct {
		syncs  string
		passes int
	}{{"", 168}, {"--fsync=32", 56}} {
		v.fio(job + "--norandommap --io_size=168M --randseed=1 " + c.syncs) // each has a steady state of its own
		v.womfs("stats", v.mnt, "--reset")
		v.fio(job + fmt.Sprintf("--norandommap --io_size=%dM --randseed=2 ", 3*c.passes) + c.syncs)
		s := v.stats()
		erases := float64(s.Erases.Total) / float64(c.passes)
		t.Logf("%q: %.3f times the erases of run, %.2f times fewer than raw, %.0f%% in place", c.syncs, erases/simulated["trellis"], simulated["raw"]/erases, 100*float64(s.Programs.InPlace)/float64(s.Programs.Total))
		if math.Abs(erases/simulated["trellis"]-1) > 0.05 || simulated["raw"]/erases < 4.7 || s.ICI.MaxWordlineImbalance != 3 {
			t.Fail()
		}
	}
	v.fio(job + "--bsrange=512-64k --verify=crc32c")
	v.remount("--reuse=false")
	v.fio(job + "--bsrange=512-64k --verify=crc32c --verify_only")
	v.umount()
	if !strings.Contains(v.log.String(), "not tear-safe") {
		t.Errorf("no warning in %s", &v.log)
	}
}

func TestHostBytesEqualFios(t *testing.T) {
	v := newVolume(t, "--size", "32M").mount()
	var want uint64
	for _, job := range []string{
		"--rw=write --bs=1M", "--rw=randwrite --bs=512 --direct=1", "--rw=randwrite --bsrange=1k-300k --bs_unaligned",
		"--rw=randrw --ioengine=libaio --direct=1 --iodepth=8 --numjobs=3", "--rw=write --bs=1000 --fsync=500",
	} {
		want += v.fio("--size=4M --filename=file " + job)
		if v.stats().Host.BytesWritten != want {
			t.Fatalf("after %s: %d bytes, and fio wrote %d", job, v.stats().Host.BytesWritten, want)
		}
	}
}

func TestCodingSavesErasesAndRunAgrees(t *testing.T) {
	testkit.Slow(t)
	const chip, uniform = "--raw-size=16M --erase-block=256k --code=", "--size=3M --rw=randwrite --norandommap --randrepeat=0 --direct=1 --io_size="
	erases := map[string]float64{}
	for _, code := range []string{"raw", "imbalance"} {
		v := newVolumeInMemory(t, strings.Fields(chip+code)...).mount()
		v.fio(uniform + "162M")
		v.womfs("stats", v.mnt, "--reset")
		v.fio(uniform + "162M")
		erases[code] = float64(v.stats().Erases.Total)

		var simulated blockdev.Stats
		testkit.Must(t, json.Unmarshal([]byte(v.womfs(strings.Fields("run --workload=uniform --data=3M --passes=54 --json "+chip+code)...)), &simulated))
		t.Logf("%s: %v erases on the mount, %d in run", code, erases[code], simulated.Erases.Total)
		if math.Abs(erases[code]/float64(simulated.Erases.Total)-1) > 0.05 {
			t.Error("they differ by more than 5%")
		}
	}
	if reduction := erases["raw"] / erases["imbalance"]; reduction < 3 {
		t.Errorf("the erase reduction is %.2f", reduction)
	}
}

func TestTheFioJobFilesRun(t *testing.T) {
	needTools(t, "fio")
	jobs, err := filepath.Glob("../scripts/fio/*.fio")
	if err != nil || len(jobs) == 0 {
		t.Fatalf("no job files: %v", err)
	}
	for _, job := range jobs {
		v := newVolumeInMemory(t, "--size", "16M").mount()
		run(t, "", "env", "DIR="+v.mnt, "DATA=12m", "PASSES=2", "fio", job)
		if written := v.stats().Host.BytesWritten; written < 24<<20 {
			t.Errorf("%s wrote %d bytes", job, written)
		}
	}
}
