package integration

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

// BenchmarkBesideSSDiq sets the processor time and the memory of a counting run against the same figures of
// SSD-iq's simulator on the same chip and load. The variable SSDIQ has the full path of SSD-iq's program sim.
func BenchmarkBesideSSDiq(b *testing.B) {
	sim := os.Getenv("SSDIQ")
	if sim == "" {
		b.Skip("build sim from github.com/gabriel-haas/ssdiq, and set SSDIQ to its path")
	}
	measure := func(program, flags string) (seconds, memory float64) {
		cmd := exec.Command(program, strings.Fields(flags)...)
		cmd.Dir = b.TempDir() // sim leaves a CSV
		testkit.Must(b, cmd.Run())
		return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	}
	for b.Loop() {
		var times, memories []float64
		for range 5 {
			ours, ourMemory := measure("womfs", "run --counting --code raw --gc greedy --raw-size 4G --data 3584M --workload uniform --precondition=false --passes 12")
			theirs, theirMemory := measure(sim, "--capacity=4G --erase=1M --page=4k --ssdfill=0.875 --pattern=uniform --gc=greedy --writes=10")
			times = append(times, ours/theirs)
			memories = append(memories, ourMemory/theirMemory)
		}
		slices.Sort(times)
		b.ReportMetric(times[len(times)/2], "time/ssdiq")
		b.ReportMetric(slices.Max(memories), "memory/ssdiq")
	}
}
