package integration

import (
	"testing"
	"time"

	"github.com/womfs/womfs/internal/testkit"
)

// Four writers keep the die's queue full. A read that has waited for one program comes back early in the next.
// The figures are the model's, so a slow host can only shorten the waits.
func TestOnAMountAReadWaitsAsItsSchedulerSays(t *testing.T) {
	testkit.Slow(t)
	const read, program, suspension = 40, 20_000, 100 // µs
	v := newVolumeInMemory(t, "--size=8M", "--code=raw").mount()
	v.fio("--filename=data --size=1M --rw=write --bs=1M")
	for _, c := range []struct {
		scheduler   string
		least, most float64
	}{{"arrival", 2 * program, 5 * program}, {"reads-first", program / 2, program + read}, {"suspend", suspension + read, suspension + read}} {
		v.remount("-o", "timing=femu,program_time=20ms,scheduler="+c.scheduler)
		v.fio("--filename=data --size=1M --direct=1 --rw=randwrite --numjobs=4 --io_size=40k --name=reads --filename=data --size=1M --direct=1 --rw=randread --io_size=320k --thinktime=4ms")
		s := v.stats().Timing
		if *s.Read.Max < c.least || *s.Read.Max > c.most || *s.Write.Mean < program || *s.Seconds < 40*program/1e6 {
			t.Errorf("%s: the longest read took %v µs, and the mean write %v", c.scheduler, *s.Read.Max, *s.Write.Mean)
		}
	}
}

//womfs:concurrent
func TestAnIdleMountFoldsItsCacheAndKeepsItsFilesThroughAKill(t *testing.T) {
	const job = "--filename=data --size=2M --rw=write --bs=64k --verify=crc32c"
	v := newVolumeInMemory(t, "--raw-size=16M", "--erase-block=128k", "--code=raw+pslc", "--dies=2")
	v.mount("--timing=femu", "--program-time=10us", "--scheduler=suspend", "--placement=address", "--idle-work=50ms")
	v.fio(job + " --end_fsync=1")
	for deadline := time.Now().Add(time.Minute); *v.stats().Hot.DataBytes > 64<<10; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal(new(v.stats()).Text())
		}
	}
	s := v.stats()
	if s.Programs.Idle < 480 || s.Programs.Idle != *s.Hot.Folds || s.Erases.Idle == 0 || v.inspect("data", 0).EraseBlock%2 == v.inspect("data", 1).EraseBlock%2 {
		t.Error(s.Text())
	}
	v.kill()
	v.check()
	v.mount().fio(job + " --verify_only")
	v.umount()
	refused(t, "/", 2, "timing model is off", "womfs", "mount", v.dir, v.mnt, "--idle-work=1ms")
}
