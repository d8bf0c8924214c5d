package trace

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func sectors(op Op, sector, count int64) Request {
	return Request{Op: op, Offset: sector * 512, Length: count * 512}
}

func TestFtraceAndPerfAcrossVersions(t *testing.T) {
	for name, text := range map[string]string{
		"no bytes, as in old kernels": "mmcqd/0-89 [000] d..2 474.223046: block_rq_issue: 179,0 WFS 0 () 2048 + 8 [mmcqd/0]",
		"no flags":                    "<idle>-0 [001] 474.223046: block_rq_issue: 8,0 W 0 () 2048 + 8 [swapper]",
		"priority":                    "fio-165 [000] ..... 309.242429: block_rq_issue: 7,0 WS 4096 () 2048 + 8 be,0,4 [kworker/1:1H]",
		"Android":                     "a: b-7 (  70) [002] d.... 4.000001: block_rq_issue: 179,0 WSM 4096 () 2048 + 8 [a: b]",
		"trace-cmd":                   "version = 6\nCPU 1 is empty\ncpus=2\ndb-7 [000] 1.000001: block_rq_issue:       8,0 W 4096 () 2048 + 8 [db]",
		"perf":                        "Web Content 165 [000] 309.222614: block:block_rq_issue: 7,0 WS 4096 () 2048 + 8 0x2,0,4 [Web Content]",
		"perf with stacks":            "db 7 [000] 3.000001: 1 block:block_rq_issue: 7,0 W 4096 () 2048 + 8 [db]\n\tffffffff8123 blk_mq_start_request+0x9c ([kernel.kallsyms])",
		"zone append":                 "db-7 [000] ..... 1.000001: block_rq_issue: 8,0 ZAS 4096 () 2048 + 8 none,0,0 [db]",
		"among other events": `# tracer: nop
db-7 [000] ..... 1.000001: block_bio_queue: 253,0 W 8 + 8 [db]
db-7 [000] ..... 1.000002: block_rq_insert: 8,0 W 4096 () 2048 + 8 [db]
db-7 [000] ..... 1.000003: block_rq_issue: 8,0 W 4096 () 2048 + 8 [db]
 => blk_mq_start_request
db-7 [000] ..... 1.000004: block_rq_requeue: 8,0 W () 2048 + 8 [0]
db-7 [000] ..... 1.000005: block_rq_issue: 8,0 W 4096 () 2048 + 8 [db]
db-7 [000] ..... 1.000006: block_rq_complete: 8,0 W () 2048 + 8 [0]
db-7 [000] ..... 1.000007: block_rq_issue: 8,0 FF 0 () 18446744073709551615 + 0 [db]
db-7 [000] ..... 1.000008: block_rq_issue: 8,0 R 36 (12 00 00 00 24 00) 0 + 0 [smartd]
db-7 [000] ..... 1.000009: block_rq_issue: 8,0 ZRA 0 () 0 + 0 [db]
db-7 [000] ..... 1.000010: block_rq_issue: 8,0 NS 1048576 () 0 + 2048 [db]
db-7 [000] d..2. 1.000011: sched_switch: prev_comm=db ==> next_comm=swapper/0`,
	} {
		t.Run(name, func(t *testing.T) { expect(t, text, "ftrace", []Request{sectors(Write, 2048, 8)}) })
	}
}

func TestBiosnoopAcrossVersions(t *testing.T) {
	for name, text := range map[string]string{
		"no header":  "0.000004001 db 1950 xvda1 W 2048 1048576 0.74",
		"no COMM":    "0.000004 0 xvda1 W 2048 1048576 0.74",
		"odd COMM":   "0.000004 a 1 b W 2 3 1950 xvda1 W 2048 1048576 0.74",
		"-Q":         "TIME(s) COMM PID DISK T SECTOR BYTES QUE(ms) LAT(ms)\n0.000004 ? 0 <unknown> W 2048 1048576 0.01 0.74",
		"-P":         "TIME(s) COMM PID DISK T SECTOR BYTES  P QUE(ms) LAT(ms)\n0.000004 db 7 sda W 2048 1048576R 0.01 0.74\n0.1 db 7 sda R -1 0 R 0.01 0.74",
		"libbpf, -t": "TIMESTAMP COMM PID DISK T SECTOR BYTES LAT(ms)\n10:11:12.013 db 7 nvme0n1 WFSM 2048 1048576 0.740\n10:11:12.014 db 7 nvme0n1 FF -1 0 0.1",
	} {
		t.Run(name, func(t *testing.T) { expect(t, text, "biosnoop", []Request{sectors(Write, 2048, 2048)}) })
	}
}

func TestLostEventsAreNoted(t *testing.T) {
	for format, reports := range map[string][]string{
		"ftrace":   {"# entries-in-buffer/entries-written: 3/15   #P:2", "CPU:1 [LOST 12 EVENTS]", "CPU:1 [12 EVENTS DROPPED]"},
		"biosnoop": {"Possibly lost 12 samples", "lost 12 events on CPU #1"},
	} {
		for _, report := range reports {
			expect(t, report+"\n"+fixtures()[format], format, fixtureRequests(format), "may be missing: 12")
		}
	}
}

// cpuFile builds what blktrace writes for one CPU.
type cpuFile struct {
	order         binary.AppendByteOrder
	version       uint32
	cpu, sequence uint32
	data          []byte
}

func (f *cpuFile) add(at, action, sector uint64, bytes uint32, payload string) *cpuFile {
	if action != logName {
		f.sequence++
	}
	o := f.order
	b := o.AppendUint32(o.AppendUint32(f.data, 0x65617400|f.version), f.sequence)
	b = o.AppendUint32(o.AppendUint64(o.AppendUint64(b, at), sector), bytes)
	if f.version == 7 {
		b = o.AppendUint32(o.AppendUint32(b, uint32(action)), 77)
	} else {
		b = o.AppendUint64(o.AppendUint32(b, 77), action)
	}
	b = o.AppendUint16(o.AppendUint16(o.AppendUint32(o.AppendUint32(b, 8<<20|16), f.cpu), 0), uint16(len(payload)))
	if f.version == 8 {
		b = append(b, make([]byte, 12)...)
	}
	b = append(b, payload...)
	f.data = b
	return f
}

// The actions as Linux logs them.
const (
	logName, logQueue, logWrite, logRead = 0x4000000, 0x130001, 0x1420007, 0x1410007
	logDiscard, logCommand, logRequeue   = 0x21420007, 0x2410007, 0x1220006
	logComplete, logRemap, logInCgroup   = 0x1820008, 0x12000f, 0x100
)

func cpuFiles(order binary.AppendByteOrder, version uint32) (cpu0, cpu1 string) {
	a, b := &cpuFile{order: order, version: version}, &cpuFile{order: order, version: version, cpu: 1}
	a.add(1, logName, 0, 0, "db\x00").add(90, logRemap, 8, 4096, "\x00\x80\x00\x11\x00\x80\x00\x10sector..").add(99, logQueue, 8, 4096, "")
	a.add(100, logWrite, 8, 4096, "").add(400, logDiscard, 0, 1<<31, "").add(350, logWrite, 16, 512, "").add(500, logWrite, 0, 0, "")
	b.add(200, logRead|logInCgroup, 8, 1024, "cgroupid").add(300, logWrite, 16, 512, "").add(310, logRequeue, 16, 512, "")
	b.add(320, logComplete, 8, 4096, "").add(330, logCommand, 1<<64-1, 36, "\x12\x00")
	return string(a.data), string(b.data)
}

func TestBlktraceMergesTheCPUs(t *testing.T) {
	want := []Request{sectors(Write, 8, 8), sectors(Read, 8, 2), sectors(Write, 16, 1), sectors(Trim, 0, 1<<22)}
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, version := range []uint32{7, 8} {
			cpu0, cpu1 := cpuFiles(order, version)
			files := []member{{"sdb.blktrace.1.gz", gzipped(t, cpu1)}, {"sdb.blktrace.2", ""}, {"sdb.blktrace.0", cpu0}}
			dir := directory(t, files...)
			stem := filepath.Join(dir, "sdb")
			for _, source := range []Source{
				{Paths: []string{dir}}, {Paths: []string{stem}, Device: "8:16"}, {Paths: []string{stem + ".blktrace.0"}, Format: "blktrace"},
				{Paths: []string{stem + ".blktrace.2", stem + ".blktrace.0"}}, piped(tarred(t, files...), Source{}), piped(cpu1+cpu0, Source{}),
			} {
				if s := expectFrom(t, source, "blktrace", want, "counted once: 1", "passed over: 1"); len(s.Notes) != 2 || s.Duration != 300 {
					t.Errorf("%s: %v, %q", source.Paths, s.Duration, s.Notes)
				}
			}
		}
	}
}

func TestBlktraceLongerThanARun(t *testing.T) {
	const events = runEvents + 1000
	cpus := []*cpuFile{{order: binary.LittleEndian, version: 7}, {order: binary.LittleEndian, version: 7, cpu: 1}}
	for i := range uint64(events) {
		cpus[i%3%2].add(i, logWrite, i, 512, "")
	}
	var next int64
	_, err := Scan(piped(string(cpus[0].data)+string(cpus[1].data), Source{}), func(r Request) error {
		if r.Offset != next*512 || r.Time != time.Duration(next) {
			return fmt.Errorf("request %d is %+v", next, r)
		}
		next++
		return nil
	})
	if err != nil || next != events {
		t.Errorf("%d requests, %v", next, err)
	}
}

func TestDamagedBlktrace(t *testing.T) {
	cpu0, _ := cpuFiles(binary.LittleEndian, 7)
	expectError(t, cpu0[:len(cpu0)-1], "", "event 7", "ends within")
	expectError(t, cpu0[:50], "", "event 1", "ends within")
	expectError(t, cpu0+strings.Repeat("x", 48), "", "event 8", "damaged")
	expectError(t, cpu0, "msr", "binary blktrace")
	expectError(t, fixtures()["msr"], "blktrace", "not binary blktrace")

	f := (&cpuFile{order: binary.BigEndian, version: 7}).add(1, logComplete, 8, 512, "")
	f.sequence += 5
	expect(t, string(f.add(2, logComplete, 8, 512, "").data), "blktrace", slices.Repeat([]Request{sectors(Write, 8, 1)}, 2), "may be missing: 5", "only completions")

	dir := directory(t, member{"sdb.blktrace.0", cpu0})
	if err := os.WriteFile(filepath.Join(dir, "sdb.blktrace.1"), make([]byte, 96), 0o600); err != nil {
		t.Fatal(err)
	}
	expectErrorFrom(t, Source{Paths: []string{dir}}, "sdb.blktrace.1", "named like")
}
