package trace

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func expectTimes(t *testing.T, source Source, want ...time.Duration) {
	t.Helper()
	requests, s, err := scanAll(source)
	var got []time.Duration
	for _, r := range requests {
		got = append(got, r.Time)
	}
	if err != nil || s.TimeErr != nil || !slices.Equal(got, append([]time.Duration{0}, want...)) || s.Duration != want[len(want)-1] {
		t.Errorf("%s: got %d over %d, want %d; %v, %v", s.Format, got, s.Duration, want, err, s.TimeErr)
	}
}

func TestEachFormatHasItsOwnUnitOfTime(t *testing.T) {
	texts := fixtures()
	texts["fio"] = "fio version 3 iolog\n74 f open\n337 f write 0 4096\n100471 f write 0 4096\n100472 f read 0 4096\n"
	want := map[string][]time.Duration{
		"msr": {1e6, 2e6}, "alibaba": {74e3, 285e3}, "tencent": {0, 1e9}, "spc": {26214e3, 117964e3}, "systor": {1e8, 2e8},
		"fiu": {1, 2}, "disksim": {265e5, 117e6}, "scsi": {1e9, 2e9}, "blkparse": {1, 2}, "ftrace": {1e5, 2e5},
		"biosnoop": {2e5, 9e5}, "fio": {100134e3, 100135e3}, "womfs": {7e3, 25e3},
	}
	for _, f := range textFormats(t) {
		expectTimes(t, piped(texts[f.Name], Source{}), want[f.Name]...)
	}
}

func TestTheUnitOfTimeCanBeSaid(t *testing.T) {
	const text = "5 0 16 8 0\n12 0 16 8 0\n"
	for want, s := range map[time.Duration]Source{
		7: {Format: "mqsim"}, 7e6: {Format: "disksim"}, 7e3: {Format: "disksim", Unit: "us"}, 700: {Unit: "time=100ns"},
		7e9: {Columns: "time:seconds,-,offset,size,-", Unit: "sectors,ms"},
	} {
		expectTimes(t, piped(text, s), want)
	}
	expectTimes(t, piped(text, Source{}), 7)
	expect(t, text, "disksim", slices.Repeat([]Request{{Op: Write, Offset: 8192, Length: 4096}}, 2), "MQSim's nanoseconds")
	expectTimes(t, piped("time_us dev lba count type\n"+text, Source{}), 7e3)
	expectTimes(t, piped("device_id,opcode,offset,length,Time (ms)\n7,W,0,512,5\n7,W,0,512,12\n", Source{}), 7e6)
}

func TestSpellingsOfTime(t *testing.T) {
	for times, want := range map[string]time.Duration{
		"1456095145.000000001 1456095145.000000003": 2,
		"0,25 1.":       75e7,
		"1.5e-05 1e+03": 1e12 - 15e3,
		"0.1000000000000000055 2.000000000000000000e+00":   19e8,
		"09:59:59.999 10:00:00.001":                        2e6,
		"2024-01-05T23:59:59.5Z 2024-01-06T01:00:00+01:00": 5e8,
	} {
		text := strings.ReplaceAll(times, " ", ";1\n") + ";1\n"
		expectTimes(t, piped(text, Source{Columns: "time:s,offset:4K"}), want)
	}
}

func TestUnusableTimesRefuseNoReplay(t *testing.T) {
	for _, c := range []struct{ text, columns, want string }{
		{"0,8,512,w,0.5\n0,8,512,w,1.25\n0,8,512,w,1.000001\n0,8,512,w,2.0\n", "", "standard input: line 3: the time runs backwards, from 1.25 to 1.000001 (seconds)"},
		{"128166372003061629,h,0,Write,0,512,1\n128166372003061628,h,0,Write,0,512,1\n", "", "from 128166372003061629 to 128166372003061628 (ticks of 100 ns)"},
		{"1.28E+17,h,0,Write,0,512,1\n1.29E+17,h,0,Write,0,512,1\n", "", "line 1: the time lost digits"},
		{"0,8,512,w,0.5\n0,8,512,w,-1.5\n", "", "line 2: the time is negative"},
		{"0,8,512,w,0.5\n0,8,512,w,99999999999.5\n", "", "too large"},
		{"0,8,512,w,0.5\n0,8,512,w,9999999999.5\n", "", "too large"},
		{"8,0 0 1 0.1 7 D W 0 + 8 [db]\n8,0 1 1 1266874889.708668759 7 D W 0 + 8 [db]\n", "", "line 2: the time is negative"},
		{"0 0 16 8 0\n0 0 16 8 0\n", "", "every request has the same time"},
		{fixtures()["fio"], "", "has no timestamps"},
		{"db-7 [000] 1234: block_rq_issue: 8,0 W 512 () 8 + 1 [db]\n", "", "has no timestamps"},
		{"1 2\n2 2\n", "time,offset:4K", "time:us"},
		{"1,2\n,2\n", "time:s,offset:4K", "line 2: the request has no timestamp"},
		{"1 2\n2 2\n", "-,offset:4K", "has no timestamps"},
	} {
		requests, s, err := scanAll(piped(c.text, Source{Columns: c.columns}))
		rising := slices.IsSortedFunc(requests, func(a, b Request) int { return int(a.Time - b.Time) })
		if err != nil || !rising || s.TimeErr == nil || !strings.Contains(s.TimeErr.Error(), c.want) {
			t.Errorf("%q: got %v, %v, %v", c.text, requests, err, s.TimeErr)
		}
	}
}
