package trace

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

// scanChecked checks what Scan promises of any input, and that a limit gives the first requests.
func scanChecked(t *testing.T, text string, source Source) ([]Request, Summary, error) {
	requests, s, err := scanAll(piped(text, source))
	var last Request
	devices := 0
	for _, r := range requests {
		if r.Op > Trim || r.Offset < 0 || r.Length < 0 || r.Offset+r.Length < 0 || r.Op != Trim && r.Length > maxTransfer ||
			r.Device > devices || r.Time < last.Time || r.Line < 1 {
			t.Fatalf("invalid request %+v after %+v", r, last)
		}
		devices, last = max(devices, r.Device+1), r
	}
	if err != nil {
		return nil, s, err
	}
	if s.Requests() != int64(len(requests)) || len(s.Devices) != devices || s.Duration != last.Time || len(s.Files) == 0 || s.Units.Offset < 1 || s.Units.Size < 1 {
		t.Fatalf("%+v does not sum up %v", s, requests)
	}
	source.Limit = int64(len(requests)+1) / 2
	if first, _, err := scanAll(piped(text, source)); err != nil || !slices.Equal(first, requests[:source.Limit]) {
		t.Fatalf("the first of %v are not %v, %v", requests, first, err)
	}
	return requests, s, nil
}

func FuzzScan(f *testing.F) {
	for _, text := range fixtures() {
		f.Add(text)
		f.Add("\ufeffA title\r\n" + strings.ReplaceAll(text, ",", ";"))
	}
	for _, data := range packings(f) {
		f.Add(data)
	}
	cpu0, cpu1 := cpuFiles(binary.BigEndian, 7)
	f.Add(cpu0 + cpu1)
	f.Add("Size,Offset,LUN,IOType,time_us\n512,0,1,W,1.5e-3\n")
	f.Add(blkparseLog)
	f.Add("3;2.097.664;4.096;w;1.234,5\n3;1\u00a0024;1'024;r;1.250\n")
	f.Fuzz(func(t *testing.T, text string) {
		requests, s, err := scanChecked(t, text, Source{})
		if err != nil || len(s.Files) > 1 || len(s.Notes) > 0 {
			return
		}
		// With nothing to note, detection has only found the name.
		if named, _, err := scanText(text, s.Format); err != nil || !slices.Equal(named, requests) {
			t.Errorf("detected %s gave %v, but naming it gave %v, %v", s.Format, requests, named, err)
		}
	})
}

func FuzzScanDescribed(f *testing.F) {
	f.Add("0.5 sda 1 8 4096 x\n", parse.ColumnsExample, "", "sda")
	f.Add("2024-01-05 10:00:00,2a,0x10\n", "time,op:scsi,offset,...", "4K,s", "")
	f.Add("1e3 Web Content WS 1 1\n", "time:100ns,process,op,offset,size", "offset=1M,size=sectors", "")
	f.Add("8\t\t1\t4 096\n12345678\t1\t\t512\tx y\n", "offset,-,size,...", "bytes", "")
	f.Add(issuedAndCompleted, "-,keep:D:c,op,offset,size,time", "bytes,s", "")
	f.Add(fixtures()["msr"], "", "sectors", "web_3")
	f.Fuzz(func(t *testing.T, text, columns, unit, device string) {
		source := Source{Columns: columns, Unit: unit, Device: device}
		if _, _, err := scanChecked(t, text, source); err == nil && source.Validate() != nil {
			t.Errorf("%+v is invalid, and was read", source)
		}
	})
}
