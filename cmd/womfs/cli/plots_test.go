package cli

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/internal/testkit"
)

func plotted(t *testing.T, flags string) (rows []measuredRow, read func(name string) string) {
	t.Helper()
	dir := t.TempDir()
	rows = printedJSON[[]measuredRow](t, "compare --counting --erase-block 64k --workload uniform --data 1M --plots "+dir+" --report "+dir+"/page.html "+flags)
	return rows, func(name string) string { return fileText(t, filepath.Join(dir, name)) }
}

func fileText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	testkit.Must(t, err)
	return string(text)
}

func texts(svg string) (all []string) {
	for _, match := range regexp.MustCompile(`>([^<>]+)</text>`).FindAllStringSubmatch(svg, -1) {
		all = append(all, match[1])
	}
	return all
}

func TestASweepLeadsWithItsResultsAgainstTheFlag(t *testing.T) {
	rows, read := plotted(t, "--fill 90,50,70 --code raw,imbalance,trellis --timing femu")
	page := read("page.html")
	var order []int
	for _, part := range []string{`id="sweep-erase-reduction"`, `id="sweep-write-mean"`, `id="erases"`, "<h2>Method", `<div class="method">`} {
		order = append(order, strings.Index(page, part))
	}
	if order[0] != strings.Index(page, `id="`) || !slices.IsSorted(order) || strings.Count(page, "gc cost-benefit") != 1 {
		t.Errorf("the parts are at %v", order)
	}
	for _, name := range []string{"sweep-erase-reduction", "erases", "capacity", "latency"} {
		legend := slices.DeleteFunc(texts(read(name+".svg")), func(text string) bool { return !strings.Contains(text, "trellis") })
		if len(legend) != 1 {
			t.Errorf("%s names trellis %d times", name, len(legend))
		}
		if pdf := read(name + ".pdf"); !strings.Contains(pdf, "/MediaBox [0 0 240.00 ") || !strings.Contains(pdf, "/FontFile2") {
			t.Errorf("%s is no PDF of a column's width with its font", name)
		}
	}
	records, err := csv.NewReader(strings.NewReader(read("sweep-erase-reduction.csv"))).ReadAll()
	testkit.Must(t, err)
	for i, group := range []int{1, 2, 0} { // the points are in the order of the fills
		raw, coded, record := rows[3*group], rows[3*group+2], records[7+i]
		var numbers [4]float64
		for j := range numbers {
			numbers[j], _ = strconv.ParseFloat(record[1+j], 64) // 0 fails below
		}
		want := *coded.BitsPerCellErase / *raw.BitsPerCellErase
		if record[0] != coded.Code.Spec || numbers[0] != float64(50+20*i) || math.Abs(numbers[1]-want) > 1e-9 || !(0 < numbers[2] && numbers[2] < want && want < numbers[3]) {
			t.Errorf("got %q, want %v", record, want)
		}
	}
}

func TestACodeHasOneColourInEveryReport(t *testing.T) {
	const blue = "#0072B2"
	for flags, want := range map[string]bool{"--code trellis": true, "--code womv,raw,trellis:bits=2": true, "--code raw,imbalance,womv --gc greedy,fifo": false} {
		_, read := plotted(t, "--fill 60 --passes 30 --precondition=false "+flags)
		for _, name := range []string{"erases.svg", "wear.svg"} {
			if strings.Contains(read(name), blue) != want {
				t.Errorf("%s: %s", flags, name)
			}
		}
	}
}

func TestNoCaptionNamesACauseThatNoRunMeasured(t *testing.T) {
	rows, read := plotted(t, "--workload sequential --fill 60 --timing femu --code raw")
	captions := strings.Join(regexp.MustCompile(`<figcaption>[^<]*`).FindAllString(read("page.html"), -1), "\n")
	if rows[0].Programs.Relocated != 0 || captions == "" || regexp.MustCompile(`(?i)collection|reloca|steady`).MatchString(captions) {
		t.Errorf("%d were relocated:\n%s", rows[0].Programs.Relocated, captions)
	}
}

func TestOneValueForSomeRowsIsNoSweepAndOldPlotsAreWarnedOf(t *testing.T) {
	line := "compare --counting --erase-block 64k --workload uniform --data 1M --fill 60 --plots " + t.TempDir()
	succeeds(t, line+" --timing none,femu --queue-depth 8")
	if _, stderr, _ := commandLine("", strings.Fields(line+" --timing femu")...); !strings.Contains(stderr, "not of this run, such as sweep-") {
		t.Error(stderr)
	}
}

func TestAPlotsNumbersNeverReplaceTheTrace(t *testing.T) {
	dir, text := t.TempDir(), []byte("1,h,0,Write,0,262144,1\n")
	for _, name := range []string{"erases.csv", "wear.csv"} {
		trace := filepath.Join(dir, name)
		testkit.Must(t, os.WriteFile(trace, text, 0o644))
		_, stderr, code := commandLine("", "compare", "--counting", "--erase-block=64k", "--trace", trace, "--plots", dir)
		if left, _ := os.ReadFile(trace); code == 0 || !strings.Contains(stderr, "it is the trace") || !bytes.Equal(left, text) {
			t.Errorf("%s: exit %d: %s", name, code, stderr)
		}
	}
}

func TestTheFlagsOfExecAreCheckedBeforeItRuns(t *testing.T) {
	wantUsageErrors(t, map[string]string{
		"compare --exec true --workload uniform":              "brings its own",
		"run --exec true --trace file":                        "brings its own",
		"compare --exec true --exec false":                    "give it once",
		"compare --exec true --code zigzag":                   "imbalance",
		"compare --exec true --erase-block 3k":                "64KiB",
		"compare --exec true --queue-depth 8":                 "add --timing",
		"compare --workload uniform --data 1M --setup true":   "goes with --exec",
		"compare --workload uniform --data 1M --record file":  "goes with --exec",
		"compare --workload uniform --data 1M --exec-size 1G": "goes with --exec",
		"stats mnt --files --watch":                           "files",
		"stats mnt --summary --json":                          "summary",
		"mount vol mnt --record=":                             "is empty",
	})
}

// plotRecords returns the numbers of a plot, by the label of each line.
func plotRecords(t *testing.T, text string) map[string][][]string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	testkit.Must(t, err)
	lines := map[string][][]string{}
	for _, record := range records[1:] {
		lines[record[0]] = append(lines[record[0]], record[1:])
	}
	return lines
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(text, 64)
	testkit.Must(t, err)
	return value
}

func TestEachModeHasItsOwnLinesInThePlots(t *testing.T) {
	dir := t.TempDir()
	rows := printedJSON[[]measuredRow](t, "compare --raw-size 4M --erase-block 64k --workload zipf:1.2 --data 2M --passes 4 --precondition=false --code raw,raw+imbalance,raw+pslc --plots "+dir)
	rates := plotRecords(t, fileText(t, filepath.Join(dir, "ber.csv")))
	differences := plotRecords(t, fileText(t, filepath.Join(dir, "differences.csv")))
	coded := rows[1]
	for mode, want := range map[string]blockdev.ModeICI{"uncoded mode": coded.Uncoded.ICI, "hot mode": coded.Hot.ICI} {
		label := coded.Label + ", " + mode
		if mean := number(t, rates[label][1][1]); math.Abs(mean / *want.MeanBER - 1) > 1e-9 || len(differences[label]) != *want.MaxWordlineImbalance+1 {
			t.Errorf("%s has the rates %v and the differences %v", label, rates[label], differences[label])
		}
	}
	if rates[coded.Label] != nil || differences[coded.Label] != nil {
		t.Errorf("the modes are also pooled: %v", rates)
	}
	erases := plotRecords(t, fileText(t, filepath.Join(dir, "erases.csv")))
	cache := rows[2]
	for label, want := range map[string]uint64{coded.Label: coded.Erases.Total, "raw+pslc, on 16 levels": *cache.Uncoded.Erases, "raw+pslc, on 2 levels": *cache.Hot.Erases} {
		line := erases[label]
		if line == nil || number(t, line[len(line)-1][1]) != float64(want) {
			t.Errorf("%s must end at %d erases: %v", label, want, line)
		}
	}
}

func TestEachStepDownHasItsOwnLinesAndItsErasesANote(t *testing.T) {
	dir := t.TempDir()
	const line = "compare --raw-size 1M --erase-block 64k --workload uniform --data 64k --endurance 2 --until-worn --code imbalance --step-down --plots "
	_, stderr, code := commandLine("", strings.Fields(line+dir)...)
	if code != 0 || !strings.Contains(stderr, "compare such a chip by its lifetime") {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	differences := plotRecords(t, fileText(t, filepath.Join(dir, "differences.csv")))
	rates := plotRecords(t, fileText(t, filepath.Join(dir, "ber.csv")))["imbalance:a=3, on 16 levels"]
	if len(differences) != 3 || len(differences["imbalance:a=3, on 4 levels"]) != 4 || len(rates) != 3 || number(t, rates[1][1]) <= number(t, rates[0][1]) {
		t.Errorf("the differences are %v, and the rates %v", differences, rates)
	}
}

func TestThePlotOfErrorRatesGivesFewerLevelsTheirWiderMargins(t *testing.T) {
	dir := t.TempDir()
	succeeds(t, "compare --raw-size 8M --erase-block 256k --workload uniform --data 1M --passes 1 --precondition=false --code ptlc,imbalance:levels=8 --plots "+dir)
	rates := plotRecords(t, fileText(t, filepath.Join(dir, "ber.csv")))
	want := ici.DefaultModel().InMode(16, 8).BER(8, 0)
	for _, label := range []string{"ptlc", "imbalance:a=3:levels=8"} {
		if line := rates[label]; line == nil || line[0][0] != "none" || math.Abs(number(t, line[0][1])/want-1) > 1e-9 {
			t.Errorf("%s must have %g with no interference: %v", label, want, line)
		}
	}
}
