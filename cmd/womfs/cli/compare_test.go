package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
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
		life + "--raw-size 1M --wear-law charge,erases": {"written", "gain over first row*"},
	} {
		header, _, _ := strings.Cut(succeeds(t, line+flags+" --precondition=false"), "\n")
		for _, column := range []string{"cells", "true spare", "written", "gain over first row*"} {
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

// tableOf returns the cells of compare's table, by the header of their column.
func tableOf(t *testing.T, flags string) (rows []map[string]string) {
	t.Helper()
	table, _, _ := strings.Cut(succeeds(t, "compare --counting --erase-block 64k "+flags), "\n\n")
	lines, gap := strings.Split(table, "\n"), regexp.MustCompile(" {2,}")
	header := gap.Split(lines[0], -1)
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, cell := range gap.Split(line, -1) {
			row[header[i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func TestInASweepTheFirstCodeHasNoReductionAgainstItself(t *testing.T) {
	rows := tableOf(t, "--raw-size 8M --workload zipf:1.2 --fill 50,90 --code raw,raw+imbalance")
	if rows[0]["erase reduction"] != "1.00x" || rows[2]["erase reduction"] != "1.00x" || !strings.HasPrefix(rows[2]["over first row"], "0.") {
		t.Error(rows)
	}
}

func TestErasesAreSplitWhereTheModesLevelsDiffer(t *testing.T) {
	const flags = "--raw-size 8M --workload zipf:1.2 --fill 75 --passes 20 --code raw,raw+imbalance"
	rows := tableOf(t, flags+",raw+pslc")
	figures := printedJSON[[]measuredRow](t, "compare --counting --erase-block 64k "+flags+",raw+pslc")
	cache := figures[2]
	split := fmt.Sprintf("%d on 16 + %d on 2", cache.Erases.Total-*cache.Hot.Erases, *cache.Hot.Erases)
	dense := fmt.Sprintf("%.2fx", float64(figures[0].Erases.Total)/float64(*cache.Uncoded.Erases))
	if rows[2]["erases by levels"] != split || rows[2]["reduction in uncoded mode"] != dense || rows[1]["erases by levels"] != rows[1]["erases"]+" on 16" {
		t.Errorf("want %s and %s in %v", split, dense, rows)
	}
	const slcCyclesOverQLC = 60
	worn := float64(*cache.Uncoded.Erases) + float64(*cache.Hot.Erases)/slcCyclesOverQLC
	if want := fmt.Sprintf("%.2fx", float64(figures[0].Erases.Total)/worn); rows[2]["wear reduction*"] != want || !strings.HasPrefix(rows[1]["erase reduction"], rows[1]["wear reduction*"]) {
		t.Errorf("want a wear reduction of %s in %v", want, rows)
	}
	tolerant := tableOf(t, flags+",raw+pslc --endurance rated --pseudo-wear tolerance")
	if tolerant[2]["wear reduction*"] != "-" {
		t.Errorf("a wear reduction that the wear model contradicts, in %v", tolerant)
	}
	if same := tableOf(t, flags); same[1]["erases by levels"] != "" {
		t.Error(same)
	}
}

func TestTheMeanFillShowsWhereItIsBelowThePeak(t *testing.T) {
	// The data grows from nothing to its peak, and is then deleted.
	text := "fio version 3 iolog\n0 f add\n"
	for i := range 64 {
		text += fmt.Sprintf("%d f write %d 65536\n", i, i<<16)
	}
	trace := filepath.Join(t.TempDir(), "sawtooth.iolog")
	testkit.Must(t, os.WriteFile(trace, []byte(text+"64 f trim 0 4194304\n"), 0o644))
	if row := tableOf(t, "--code raw --fill 80 --trace "+trace)[0]; row["fill"] != "80%" || row["mean fill"] != "41%" {
		t.Error(row)
	}
	if row := tableOf(t, "--code raw --fill 80 --workload uniform --data 4M")[0]; row["mean fill"] != "" {
		t.Error(row)
	}
}

func TestAChipTooEmptyToTellLoadsApartGetsANote(t *testing.T) {
	const line = "compare --counting --erase-block 64k --workload uniform "
	for flags, want := range map[string]bool{
		"--raw-size 16M --data 1M --code raw,imbalance":                true,
		"--data 1M --cold 95 --fill 50 --code raw,raw+imbalance":       true,
		"--raw-size 16M --data 1M --code imbalance --request-size 512": true,
		"--raw-size 16M --data 5M --code raw,imbalance":                false,
		"--raw-size 16M --data 1M --code raw":                          false,
		"--raw-size 16M --fill 75 --code raw,raw+imbalance --seed 2":   false,
	} {
		_, stderr, code := commandLine("", strings.Fields(line+flags)...)
		if code != 0 || strings.Contains(stderr, "gives its best figure") != want {
			t.Errorf("%s: exit %d: %s", flags, code, stderr)
		}
	}
}

func TestTooManyRowsAreRefusedAtOnce(t *testing.T) {
	var numbers []string
	for i := range 100 {
		numbers = append(numbers, strconv.Itoa(i))
	}
	const line = "compare --workload uniform --data 1M "
	list := strings.Join(numbers, ",")
	wantUsageErrors(t, map[string]string{
		line + "--reads " + list + " --wear-gap " + list + " --age " + list: "2,000,000 rows",
		line + "--reads " + list + " --until-worn --endurance 5 --seeds 30": "times 30 seeds), and the most is 5,000",
	})
}
