package cli

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
)

type measuredRow struct {
	comparedRow
	Run          experiment.Method
	Interval     *[2]float64 `json:"erase_reduction_interval"`
	LifetimeGain *float64    `json:"lifetime_gain"`
}

func TestATraceShorterThanACycleOfWritesGivesItsLongRunFigure(t *testing.T) {
	rows := printedJSON[[]measuredRow](t, "compare --counting --trace testdata/traces/one_pass.csv")
	coded := rows[1]
	if math.Abs(*coded.EraseReduction-3.375) > 0.01 || coded.Interval[0] > 3.375 || coded.Interval[1] < 3.375 || !coded.Run.Steady || coded.Host != rows[0].Host {
		t.Errorf("%v %v: %+v", *coded.EraseReduction, coded.Interval, coded.Run)
	}
	if math.Round(100*rows[0].Run.Fill) != 37 || coded.Run.Fill < 0.99 || coded.Run.Trace.Format != "msr" {
		t.Errorf("%+v, %+v", rows[0].Run, coded.Run)
	}
}

func TestFillSizesTheChipForTheLeastDenseCode(t *testing.T) {
	rows := printedJSON[[]measuredRow](t, "compare --counting --passes 1 --precondition=false --workload uniform --data 100M --code imbalance,raw --fill 50,80%")
	for i, want := range []float64{0.5, 0.5 * 96 / 256, 0.8, 0.8 * 96 / 256} {
		if math.Abs(rows[i].Run.Fill-want) > 0.005 {
			t.Errorf("%s is %.3f full", rows[i].Label, rows[i].Run.Fill)
		}
	}
}

func TestRunAndCompareGiveOneChipTheSameFill(t *testing.T) {
	const flags = " --counting --passes 1 --precondition=false --workload uniform --data 1M --code imbalance --fill 75"
	if run, rows := printedJSON[measuredRow](t, "run"+flags), printedJSON[[]measuredRow](t, "compare"+flags); run.Run.Fill != rows[0].Run.Fill || run.Device != rows[0].Device {
		t.Errorf("%+v and %+v", run.Device, rows[0].Device)
	}
}

func TestATraceTooLargeForMemoryRunsWithoutCells(t *testing.T) {
	const line = "run --trace testdata/traces/nine_gib.trace --passes 1 --precondition=false "
	if _, stderr, code := commandLine("", strings.Fields(line+"--size 3T")...); code != exitFailure || !strings.Contains(stderr, "--counting") {
		t.Errorf("exit %d: %s", code, stderr)
	}
	text := succeeds(t, line+"--counting --json")
	for _, want := range []string{`"bytes_written": 9663676416`, `"max_wordline_imbalance": null`, `"worst_case_ber": null`, `"counting": true`} {
		if !strings.Contains(text, want) {
			t.Errorf("no %s in %s", want, text)
		}
	}
}

func TestFlagsThatCannotWorkTogetherAreRefusedAtOnce(t *testing.T) {
	lines := map[string]string{}
	for flags, words := range map[string]string{
		"--fill 0":                   "1 to 100",
		"--fill 80 --size 1G":        "fill",
		"--hints --separate":         "drop one of the two",
		"--hints --scheme sepbit":    "without it",
		"--isolation initial":        "--hints",
		"--group a=b":                "a workload has none",
		"--tenants":                  "--trace",
		"--merge-buffer 100":         "holds no block",
		"--bitline-limit 1":          "cannot hold",
		"--ici-bitline 1.5":          "use 0 to 1",
		"--counting --ici-bitline 1": "add --endurance",
		"--counting --errors":        "drop --counting",
		"--counting --timing femu --program-model pulses": "rise of the cells",
		"--timing nvme":                                  "femu, mqsim",
		"--read-time 40us":                               "add --timing",
		"--queue-depth 8":                                "add --timing",
		"--timing femu --read-time 40":                   "with its unit",
		"--timing femu --program-time 0s":                "cannot take no time",
		"--timing femu --erase-time 1h":                  "from 0 to 1s",
		"--timing femu --write-buffer 1k":                "4KiB",
		"--timing femu --queue-depth 0":                  "from 1 up",
		"--timing femu --arrivals trace --queue-depth 2": "not both",
		"--until-worn":                                   "--endurance rated",
		"--until-worn --endurance 9 --passes 2":          "passes",
		"--until-worn --endurance 9 --ecc 0":             "above 0",
		"--age 100":                                      "need an endurance",
		"--ecc 8":                                        "add --errors",
		"--endurance 0":                                  "from 1 up",
		"--errors --ecc 4000":                            "0 to 512",
		"--dies 0":                                       "from 1 up",
		"--dies 64 --channels 64":                        "1024 dies",
		"--raw-size 64M --dies 32":                       "128 MiB or more",
		"--erase-block 1k":                               "64KiB",
		"--code trellis --levels 3":                      "4",
		"--code trellis:bits=1 --levels 12":              "16",
		"--code trellis --update naive":                  "imbalance",
	} {
		lines["run --workload uniform --data 1M "+flags], lines["compare --workload uniform --data 1M --code trellis "+flags] = words, words
	}
	lines["run --workload uniform --data 1M --latency-log "+filepath.Join(t.TempDir(), "log")] = "add --timing"
	lines["run --workload uniform --data 1M --code raw,imbalance"] = "womfs compare takes lists"
	lines["compare --workload uniform --data 1M --raw-size 32M --endurance 40 --until-worn --ecc 12"] = "raw, cannot be the baseline"
	lines["mount vol mnt -o write-buffer=1M"] = "add --timing"
	lines["mkfs vol --code zigzag"] = "raw or trellis[:bits=1|1.5|2]"
	wantUsageErrors(t, lines)
}

func TestAModelsFlagsVaryOnlyTheRowsThatHaveIt(t *testing.T) {
	var labels []string
	for _, row := range compared(t, "--size 1M --workload uniform --data 1M --passes 1 --code raw --timing none,femu --program-time 1ms,2ms") {
		labels = append(labels, row.Label)
		if row.Timing.Write.P50 != nil {
			labels = append(labels, time.Duration(*row.Timing.Write.P50*1000).String())
		}
	}
	if want := []string{"raw timing=none program-time=-", "raw timing=femu program-time=1ms", "1ms", "raw timing=femu program-time=2ms", "2ms"}; !slices.Equal(labels, want) {
		t.Errorf("got %q", labels)
	}
}

func TestTheReportStatesItsMethodAndMarksWhatIsModelled(t *testing.T) {
	dir := t.TempDir()
	trace, page := filepath.Join(dir, "<i>.csv"), filepath.Join(dir, "page.html")
	if err := os.WriteFile(trace, []byte("1,h,0,Write,0,262144,1\n2,h,0,Read,0,4096,1\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	line := "compare --erase-block 64k --fill 60 --timing femu --endurance 5 --until-worn --errors --trace " + trace
	table := succeeds(t, line+" --report "+page+" --plots "+dir)
	html, err := os.ReadFile(page)
	if err != nil || strings.Contains(string(html), "<i>") {
		t.Fatalf("a file's name became markup: %v", err)
	}
	for _, want := range []string{"&lt;i&gt;.csv", "QLC", " of 64 KiB", "usable capacity", "gc cost-benefit", "measured, which wrote", "program 200 µs", "endurance 5"} {
		if !strings.Contains(string(html), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	header, _, _ := strings.Cut(table, "\n")
	for _, column := range regexp.MustCompile(`  +`).Split(header, -1)[1:] {
		if !strings.Contains(string(html), "<dt>"+column+"</dt>") {
			t.Errorf("the page does not explain %q", column)
		}
	}
	for _, want := range []string{"throughput*", "write p99.9*", "drive writes*", "lifetime gain*", "* is modelled"} {
		if !strings.Contains(table, want) {
			t.Errorf("no %q in\n%s", want, table)
		}
	}
	for name, want := range map[string]string{"erases": "(MiB)", "latency": "modelled", "pauses": "modelled", "errors": "limit of error correction", "good-blocks": "modelled"} {
		if svg, err := os.ReadFile(filepath.Join(dir, name+".svg")); err != nil || !strings.Contains(string(svg), want) {
			t.Errorf("plot %s lacks %q: %v", name, want, err)
		}
	}
	rows := printedJSON[[]measuredRow](t, line)
	if want := float64(*rows[1].Lifetime.BytesWritten) / float64(*rows[0].Lifetime.BytesWritten); *rows[1].LifetimeGain != want {
		t.Errorf("a gain of %v, want %v", *rows[1].LifetimeGain, want)
	}
}

func TestEveryFamilyWorksWhereverACodeDoes(t *testing.T) {
	listed := succeeds(t, "codes")
	for _, family := range blockdev.Families() {
		name, _, _ := strings.Cut(family.Syntax, "[")
		if !strings.Contains(listed, "\n"+name) || !strings.Contains(succeeds(t, "mkfs --help"), family.Syntax) {
			t.Errorf("%s is not listed", name)
		}
		succeeds(t, "codes "+name)
		succeeds(t, "run --size 64k --workload uniform --data 64k --passes 2 --precondition=false --code "+name)
		volume := filepath.Join(t.TempDir(), "vol")
		succeeds(t, "mkfs --size 64k "+volume+" --code "+name)
		succeeds(t, "fsck "+volume)
	}
}
