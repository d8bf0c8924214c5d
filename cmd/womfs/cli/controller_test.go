package cli

import (
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestControllerFlagsThatCannotWorkAreRefused(t *testing.T) {
	lines := map[string]string{}
	for flags, words := range map[string]string{
		"--scheduler suspend":                     "timing model is off",
		"--idle-work 1ms":                         "timing model is off",
		"--rate 100":                              "timing model is off",
		"--timing femu --scheduler fair":          "reads-first",
		"--timing femu --suspend-time 20us":       "add --scheduler suspend",
		"--timing femu --arrivals poisson":        "add --rate",
		"--timing femu --arrivals queue --rate 9": "drop one",
		"--timing femu --rate 0":                  "requests a second",
		"--timing femu --rate inf":                "use 0.01 to",
		"--timing femu --rate 9 --queue-depth 4":  "one of the three",
		"--timing femu --idle-work 1ms":           "never lets the chip go idle",
		"--timing femu --rate 9 --idle-work 5":    "with its unit",
		"--placement hash":                        "address",
		"--reads 99.99":                           "0 to 99.9",
		"--reads nan":                             "0 to 99.9",
		"--request-size 1000":                     "multiple of 512",
		"--request-size 2M":                       "larger than the data",
	} {
		lines["run --workload uniform --data 1M "+flags] = words
		lines["compare --workload uniform --data 1M "+flags] = words
	}
	lines["run --trace testdata/traces/one_pass.csv --reads 5"] = "are for a --workload"
	wantUsageErrors(t, lines)
}

func TestSchedulersAndRatesAreSweptAndPlotted(t *testing.T) {
	testkit.Slow(t)
	dir := t.TempDir()
	const line = "compare --code raw --raw-size 8M --erase-block 64k --workload uniform --data 4M --reads 70 --counting --passes 4 --timing qlc "
	rows := printedJSON[[]measuredRow](t, line+"--rate 200 --scheduler arrival,reads-first,suspend --suspend-time 20us,1ms --plots "+dir)
	p99 := func(i int) float64 { return *rows[i].Timing.Read.P99 }
	if len(rows) != 4 || p99(0) <= p99(1) || p99(1) <= p99(3) || p99(3) <= p99(2) || *rows[3].Timing.SuspendTime != 1000 || rows[1].Timing.SuspendTime != nil {
		t.Errorf("%d rows, with %v, %v, %v and %v µs", len(rows), p99(0), p99(1), p99(2), p99(3))
	}
	rows = printedJSON[[]measuredRow](t, line+"--reads 0 --request-size 4k,8k")
	if len(rows) != 4 || rows[1].Host.Writes != rows[0].Host.Writes/2 || rows[1].Host.BytesRead == 0 || rows[2].Host.BytesRead != 0 {
		t.Errorf("%d rows, with %+v and %+v", len(rows), rows[1].Host, rows[2].Host)
	}
	succeeds(t, line+"--rate 50,100.5 --plots "+dir)
	points := fileText(t, filepath.Join(dir, "sweep-read-p99.csv"))
	if !strings.Contains(points, ",100.5,") {
		t.Error(points)
	}
}

// The closed forms: a write of pseudo-SLC takes 213 µs. Folding adds a read of the block and a program of QLC, and their share of the erases.
func TestAnSLCCacheHasACliff(t *testing.T) {
	dir := t.TempDir()
	succeeds(t, "compare --code raw+pslc --cache 4M --raw-size 128M --spare 30 --workload sequential --data 32M --request-size 128k --precondition=false --passes 1 --counting --timing qlc --plots "+dir)
	lines := strings.Split(strings.TrimSpace(fileText(t, filepath.Join(dir, "write-rate.csv"))), "\n")
	rate := func(line string) float64 {
		value, err := strconv.ParseFloat(line[strings.LastIndex(line, ",")+1:], 64)
		testkit.Must(t, err)
		return value
	}
	before, after := 4096/213.1e-6/(1<<20), 4096/(213.1e-6+38.1e-6+4854.1e-6+3500e-6/64)/(1<<20)
	if math.Abs(rate(lines[1])/before-1) > 0.01 || math.Abs(rate(lines[len(lines)-1])/after-1) > 0.01 {
		t.Errorf("want %.2f and then %.2f MiB/s: %v", before, after, lines)
	}
}
