package integration

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/womfs/womfs/internal/testkit"
)

// anonymousMiB is the server's memory, less the image that it maps.
func (v *volume) anonymousMiB() float64 {
	status := readFile(v.t, fmt.Sprintf("/proc/%d/status", v.server.Process.Pid))
	kib, err := strconv.Atoi(string(regexp.MustCompile(`RssAnon:\s+(\d+)`).FindSubmatch(status)[1]))
	testkit.Must(v.t, err)
	return float64(kib) / 1024
}

func (v *volume) metaMiB() (size float64) {
	testkit.Must(v.t, filepath.WalkDir(filepath.Join(v.dir, "meta"), func(path string, _ fs.DirEntry, err error) error {
		var st syscall.Stat_t
		if syscall.Stat(path, &st) == nil && filepath.Base(path) != "RESERVE" {
			size += float64(st.Blocks) / 2048
		}
		return err
	}))
	return size
}

// chill takes the files of a volume that has no server out of the host's cache.
func (v *volume) chill() {
	shell(v.t, v.dir, `for file in nand.img meta/*; do sync "$file"; dd if="$file" iflag=nocache count=0 status=none; done`)
}

func seconds(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

// medianRatio times two jobs by turns, so that a drift in the machine's speed hits both.
func medianRatio(over, under func()) float64 {
	ratios := make([]float64, 7)
	for i := range ratios {
		ratios[i] = seconds(over) / seconds(under)
	}
	return median(ratios)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// BenchmarkLargeVolume fills a 10 GiB volume with one file whose blocks are all
// out of order, and sets it against 1 GiB. It needs 40 GiB of disk.
func BenchmarkLargeVolume(b *testing.B) {
	volumes := [2]*volume{}
	for i, size := range []string{"10G", "1G"} {
		volumes[i] = newVolume(b, "--size", size).mount()
		file, err := os.Create(volumes[i].path("data"))
		testkit.Must(b, err)
		blocks := int(volumes[i].freeBytes() / blockSize)
		for _, first := range []int{0, 1} { // even blocks then odd, so no two make one extent
			for block := first; block < blocks; block += 2 {
				testkit.Must(b, syscall.Fallocate(int(file.Fd()), 0, int64(block)*blockSize, blockSize))
			}
		}
		testkit.Must(b, file.Close())
		volumes[i].fio("--filename=data --rw=write --bs=1M --direct=1 --end_fsync=1 --size=" + size)
	}
	large := volumes[0]
	memory := large.anonymousMiB()
	for b.Loop() {
		large.umount()
		b.ReportMetric(seconds(func() { large.mount() }), "s/mount")
	}
	// The large image outgrows the host's cache. To keep that out of the ratio, both
	// start cold, read the same 256 MiB in, and work within that. The small one always reads it in order.
	const inOrder = "--rw=read --bs=1M"
	for _, warm := range []struct{ name, job string }{{"", inOrder}, {"faulted-at-random-", "--rw=randread"}} {
		for i, v := range volumes {
			v.umount()
			v.chill()
			v.mount().fio("--filename=data --size=256M --direct=1 " + []string{warm.job, inOrder}[i])
		}
		for _, pattern := range []string{"randwrite", "randread"} {
			job := func(v *volume) func() {
				return func() { v.fio("--filename=data --size=256M --io_size=128M --direct=1 --rw=" + pattern) }
			}
			b.ReportMetric(medianRatio(job(large), job(volumes[1])), warm.name+pattern+"-10G/1G")
		}
	}
	memory = max(memory, large.anonymousMiB())
	b.ReportMetric(seconds(func() { shell(b, large.mnt, "rm data; df .; sync .") }), "s/delete")
	b.ReportMetric(max(memory, large.anonymousMiB())/(200+64*(10<<30)/blockSize/(1<<20)), "memory/budget")
}

// BenchmarkMountAfterKill sets the mount of a full 4 GiB volume after kill -9 against one after
// a clean stop, both from a cold cache. 16 blocks are written between the last checkpoint and the kill.
func BenchmarkMountAfterKill(b *testing.B) {
	v := newVolume(b, "--size", "4G").mount()
	v.fio("--filename=data --rw=write --bs=1M --direct=1 --end_fsync=1 --size=4G")
	var clean, killed, ratios []float64
	mount := func() float64 {
		v.chill()
		return seconds(func() { v.mount() })
	}
	for b.Loop() {
		for range 5 {
			v.fio("--filename=data --size=4G --rw=randwrite --randrepeat=0 --direct=1 --number_ios=16")
			v.kill()
			killed = append(killed, mount())
			v.umount()
			clean = append(clean, mount())
			ratios = append(ratios, killed[len(killed)-1]/clean[len(clean)-1])
		}
	}
	b.ReportMetric(median(clean), "s/clean")
	b.ReportMetric(median(killed), "s/killed")
	b.ReportMetric(median(ratios), "killed/clean")
}

// BenchmarkLargeDirectory sets a directory of 100,000 files against one of 10,000.
func BenchmarkLargeDirectory(b *testing.B) {
	job := func(files int) (*volume, func()) {
		v, random := newVolume(b, "--size", "8M").mount(), rand.New(rand.NewPCG(1, 1))
		for i := range files {
			testkit.Must(b, os.WriteFile(v.path(strconv.Itoa(i)), nil, 0o644))
		}
		v.remount()
		return v, func() {
			for range 1000 {
				name := v.path(strconv.Itoa(random.IntN(files)))
				testkit.Must(b, errors.Join(os.Rename(name, v.path("moved")), os.WriteFile(name, nil, 0o644), os.Remove(v.path("moved"))))
			}
		}
	}
	v, large := job(100_000)
	_, small := job(10_000)
	for b.Loop() {
		b.ReportMetric(medianRatio(large, small), "100k/10k")
	}
	shell(b, v.mnt, "ls -l >/dev/null")
	b.ReportMetric(v.anonymousMiB()/200, "memory/budget")
}

// BenchmarkMetadataGrowth sets the mean size of meta/ in the last third of a long
// run of synced overwrites against the middle third. Badger's size is a sawtooth.
func BenchmarkMetadataGrowth(b *testing.B) {
	v := newVolume(b, "--size", "64M").mount()
	var peak float64
	var thirds [3]float64
	for b.Loop() {
		for round := range 150 {
			v.fio("--size=48M --io_size=12M --rw=randwrite --randrepeat=0 --direct=1 --fsync=32")
			size := v.metaMiB()
			peak, thirds[round/50] = max(peak, size), thirds[round/50]+size
		}
	}
	b.ReportMetric(peak, "peak-MiB")
	b.ReportMetric(thirds[2]/thirds[1], "late/middle")
}
