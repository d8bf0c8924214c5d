package main

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestRowsThatDifferInTheirDiesHaveOneChip(t *testing.T) {
	const line = "compare --counting --passes 1 --precondition=false --workload uniform --data 64M --code raw,imbalance "
	for flags, blocks := range map[string]int{
		"--fill 100 --channels 1,8,64":               384,
		"--size 64M --channels 1,2 --dies 1,16":      288,
		"--raw-size 256M --channels 1,2,3,4,5,6,7,8": 256,
	} {
		rows := printedJSON[[]measuredRow](t, line+flags)
		for i, row := range rows {
			first := rows[i%2].Device
			if d := row.Device; d.EraseBlocks != blocks || d.CapacityBytes != first.CapacityBytes || d.Spare != first.Spare || !row.Fits {
				t.Errorf("%s: %s has %+v, and the first %+v", flags, row.Label, d, first)
			}
		}
		if rows[0].Device.Channels*rows[0].Device.Dies != 1 {
			t.Errorf("%s: the first row has %+v", flags, rows[0].Device)
		}
	}
}

func TestAChipThatIsNotAsAskedIsWarnedOf(t *testing.T) {
	const load = " --counting --passes 1 --precondition=false --workload uniform --data 1M --code raw "
	for flags, words := range map[string]string{
		"--raw-size 256M --channels 8":             "",
		"--size 256M":                              "",
		"--raw-size 256M --channels 64":            "a spare of 75.0%, not 10%",
		"--raw-size 16M":                           "a spare of 18.8%, not 10%",
		"--size 64M --spare 1":                     "a spare of 4.5%, not 1%",
		"--raw-size 300M --channels 32 --spare 40": "a raw size of 320 MiB, not 300 MiB",
	} {
		for _, command := range []string{"run" + load, "compare" + load, "mkfs --code raw " + filepath.Join(t.TempDir(), "vol") + " "} {
			_, stderr, code := commandLine("", strings.Fields(command+flags)...)
			if code != 0 || !strings.Contains(stderr, words) || strings.Contains(stderr, "the chip has") != (words != "") {
				t.Errorf("%s: exit %d: %s", command+flags, code, stderr)
			}
		}
	}
	for _, command := range []string{"run", "compare"} {
		if _, stderr, _ := commandLine("", strings.Fields(command+load+"--fill 75")...); !strings.Contains(stderr, "a capacity of 2.0 MiB, not 1.3 MiB") {
			t.Errorf("%s: %s", command, stderr)
		}
	}
	if got := printedJSON[measuredRow](t, "run"+load+"--raw-size 256M --channels 64").Device.Spare; got != 0.75 {
		t.Errorf("a spare of %v", got)
	}
}

func TestTheTableShowsWhatItsRowsDifferIn(t *testing.T) {
	const line = "compare --workload uniform --data 128k --erase-block 64k --spare 50 "
	const life = "--endurance 5 --until-worn "
	for flags, want := range map[string][]string{
		"--raw-size 1M --passes 1":                      nil,
		"--raw-size 1M,2M --passes 1":                   {"cells"},
		"--raw-size 1M --cell qlc,tlc --passes 1":       {"cells"},
		"--raw-size 1M --spare 25 --passes 1":           {"true spare"},
		life + "--raw-size 1M":                          {"written"},
		life + "--raw-size 1M --wear-law charge,erases": {"written", "gain at same settings*"},
	} {
		header, _, _ := strings.Cut(succeeds(t, line+flags+" --precondition=false"), "\n")
		for _, column := range []string{"cells", "true spare", "written", "gain at same settings*"} {
			if strings.Contains(header+"  ", "  "+column+"  ") != slices.Contains(want, column) {
				t.Errorf("%s: %q in %s", flags, column, header)
			}
		}
	}
}

func TestTheReadsOfSmallTracesTakeTheirTime(t *testing.T) {
	const line = "run --format mqsim --code raw --raw-size 256M --timing mqsim --counting --passes 1 --precondition=false --trace testdata/traces/"
	for file, want := range map[string]float64{"read_then_written.trace": 87.3, "unaligned_reads.trace": 174.6, "only_reads.trace": 87.3} {
		if got := *printedJSON[measuredRow](t, line+file).Timing.Read.Mean; math.Abs(got-want) > 0.001 {
			t.Errorf("%s: %v µs, want %v", file, got, want)
		}
	}
	if got := *printedJSON[measuredRow](t, line+"one_block_read_again.trace --channels 8 --queue-depth 32").Timing.IOPS; got > 11500 {
		t.Errorf("one die served %.0f requests a second", got)
	}
	succeeds(t, "compare --timing femu --trace testdata/traces/only_reads.trace --report "+filepath.Join(t.TempDir(), "page.html"))
}

func TestRowsThatTheDiesLeaveNoRoomForSayWhy(t *testing.T) {
	_, stderr, code := commandLine("", strings.Fields("compare --raw-size 64M --workload uniform --data 30M --code raw --channels 1,16 --counting")...)
	if code != exitFailure || !strings.Contains(stderr, "must suit 16 dies") {
		t.Errorf("exit %d: %s", code, stderr)
	}
}
