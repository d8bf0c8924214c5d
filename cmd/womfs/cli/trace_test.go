package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

func TestTracesAsTheyAreShipped(t *testing.T) {
	t.Chdir("testdata/traces")
	for _, c := range []struct {
		flags   string
		written uint64
		note    string
	}{
		{"bytes_in_disksim_shape.trace", 13312, "read as disksim, with offsets and sizes in bytes"},
		{"bytes_in_disksim_shape.trace --format disksim --unit bytes --unit us", 13312, "in bytes, times in microseconds"},
		{"time_type_lba_bytes_stream.trace --columns time:s,op:write=1:read=0:trim=3,offset:4K,size:bytes,-", 12288, "writes 3, reads 1, trims 1"},
		{"day1.csv --trace day2.csv", 12288, "day1.csv, day2.csv: read as msr"},
		{"day1.csv --trace day2.csv --limit 1", 8192, "only the first 1 requests"},
		{"completions_only.blkparse", 12288, "only completions"},
		{"gz_members.tar", 12288, "gz_members.tar/day1.csv.gz, gz_members.tar/day2.csv.gz"},
		{"two_tables.tar.gz", 12288, "passed over two_tables.tar.gz/device_size.csv"},
		{"two_tables.tar.gz --device 1", 4096, "devices 1; mean request size 4.0 KiB"},
		{"scsi_ops.csv", 12288, "offsets in 512-byte sectors, sizes in bytes"},
		{"biosnoop.txt", 12288, "mean request size 6.7 KiB; duration 900µs"},
		{"ftrace.txt", 12288, "read as ftrace"},
		{"cpu_gap/sdx", 20480, "warning: blktrace's file of CPU 1 is missing, and its requests with it: 40,960 bytes complete, and 20,480 were issued"},
		{"etw_xperf.csv --columns op:write=DiskWrite:read=DiskRead:skip=DiskWriteInit:skip=DiskReadInit,time:us,-,-,-,offset:bytes,size:bytes,-,device,...", 12288, "writes 2, reads 1"},
	} {
		stdout, stderr, _ := commandLine("", strings.Fields("run --json --passes 1 --precondition=false --trace "+c.flags)...)
		var s blockdev.Stats
		if err := json.Unmarshal([]byte(stdout), &s); err != nil || s.Host.BytesWritten != c.written || !strings.Contains(stderr, c.note) {
			t.Errorf("%s: wrote %d, want %d and %q; %v: %s", c.flags, s.Host.BytesWritten, c.written, c.note, err, stderr)
		}
	}
}

// The trace's sizes are multiples of 512 sectors, and are sectors all the same.
func TestATraceOfNineGiBIsReadWhole(t *testing.T) {
	load, err := experiment.ReadTrace(experiment.TraceSource{Paths: []string{"testdata/traces/nine_gib.trace"}})
	if err != nil {
		t.Fatal(err)
	}
	trace := load.Trace()
	if written := float64(trace.Writes) * trace.MeanRequestBytes; load.DataBytes() != 9<<30 || written != 9_663_676_416 || load.Close() != nil {
		t.Errorf("%d bytes of data in %s", load.DataBytes(), trace)
	}
}

func TestTraceErrorsNameTheRemedy(t *testing.T) {
	t.Chdir("testdata/traces")
	for _, c := range []struct {
		flags string
		code  int
		words string
	}{
		{"--trace time_type_lba_bytes_stream.trace", exitFailure, "--columns"},
		{"--trace day1.csv --trace missing.csv", exitFailure, "missing.csv"},
		{"--trace day1.csv --trace ftrace.txt", exitFailure, "day1.csv is msr"},
		{"--trace day1.csv --device 7", exitFailure, `--device takes "srv_0"`},
		{"--trace day1.csv --device 0 --device 1", exitUsage, "once"},
		{"--trace day1.csv --limit 0", exitUsage, "1 or more"},
		{"--trace day1.csv --limit -1", exitUsage, "1 or more"},
		{"--trace day1.csv --unit pages", exitUsage, "bytes, sectors"},
		{"--trace day1.csv --columns op,offset,size", exitUsage, "units of offset and size"},
		{"--workload uniform --data 1M --limit 5", exitUsage, "--limit says how to read a --trace"},
	} {
		if _, stderr, code := commandLine("", strings.Fields("run "+c.flags)...); code != c.code || !strings.Contains(stderr, c.words) {
			t.Errorf("%s: exit %d: %s", c.flags, code, stderr)
		}
	}
}

func TestAReportNeverReplacesAFileOfTheTrace(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "day1.csv")
	if err := os.WriteFile(path, []byte("1,srv,0,Write,0,8192,10\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, traces := range [][]string{{"--trace", dir}, {"--trace", path, "--trace", "testdata/traces/day2.csv"}} {
		if _, stderr, code := commandLine("", append([]string{"compare", "--report", path}, traces...)...); code == 0 || !strings.Contains(stderr, "it is the trace") {
			t.Errorf("%s: exit %d: %s", traces, code, stderr)
		}
	}
}
