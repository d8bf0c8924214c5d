package cli

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
)

func TestModesThatCannotWorkAreRefused(t *testing.T) {
	lines := map[string]string{}
	for flags, words := range map[string]string{
		"--code trellis+raw":          "first is always uncoded",
		"--code ptlc --cell mlc":      "denser --cell",
		"--code raw --cache 1M":       "hot mode",
		"--code trellis --admit all":  "hot mode",
		"--code raw+pslc --admit new": "heat",
		"--code pslc:levels=2":        "no parameters",
		"--cold 100":                  "0 to 99.9",
		"--raw-size 64M --fill 50":    "drop one of them",
		"--workload moving":           "moving:1.2",
	} {
		lines["run --workload uniform --data 1M "+flags] = words
		lines["compare --workload uniform --data 1M "+flags] = words
	}
	lines["codes ptlc --cell mlc"] = "denser --cell"
	wantUsageErrors(t, lines)
	if _, stderr, code := commandLine("", strings.Fields("run --workload uniform --data 1M --code raw+pslc --raw-size 64M --cache 2M")...); code == 0 || !strings.Contains(stderr, "has room for 768 KiB") {
		t.Errorf("exit %d: %s", code, stderr)
	}
}

func TestFillOnAGivenChipSizesTheDataForEveryCode(t *testing.T) {
	dir := t.TempDir()
	line := "compare --counting --passes 2 --precondition=false --raw-size 16M --erase-block 64k --workload zipf:1.2 --fill 25,75 --cold 20 "
	rows := printedJSON[[]measuredRow](t, line+"--code raw,raw+pslc,trellis --cache 64k --separate --plots "+dir)
	for i, want := range []float64{0.25, 0.75} {
		raw, cached, coded := rows[3*i], rows[3*i+1], rows[3*i+2]
		cold := float64(raw.Run.ColdBytes) / float64(raw.Run.DataBytes)
		if math.Abs(raw.Run.Fill-want) > 0.001 || math.Abs(cold-0.2) > 0.002 || raw.Device.UsedBytes < raw.Run.ColdBytes || raw.Host.BytesWritten != uint64(2*(raw.Run.DataBytes-raw.Run.ColdBytes)) {
			t.Errorf("%+v", raw.Run)
		}
		if cached.Host != raw.Host || *cached.Policy.CacheBytes != 64<<10 || raw.Policy.CacheBytes != nil || coded.Fits != (want < 0.3) {
			t.Errorf("at %v: %+v, %+v", want, cached.Policy, coded)
		}
	}
	for _, name := range []string{"sweep-erases.svg", "hot-size.svg"} {
		if svg := fileText(t, filepath.Join(dir, name)); !strings.Contains(svg, "raw+pslc --separate") {
			t.Errorf("%s does not name the cache", name)
		}
	}
}

func TestColdDataIsAddedToATracesOwn(t *testing.T) {
	const line = "run --counting --passes 1 --precondition=false --code raw --trace testdata/traces/one_pass.csv"
	plain, cold := printedJSON[measuredRow](t, line), printedJSON[measuredRow](t, line+" --cold 75")
	if cold.Run.DataBytes != 4*plain.Run.DataBytes || cold.Device.UsedBytes != cold.Run.DataBytes || cold.Host != plain.Host || cold.Programs.Total != plain.Programs.Total {
		t.Errorf("%+v became %+v", plain.Run, cold.Run)
	}
}

func TestFewerLevelsTakeAGivenTimeAndTheirOwnWorstCase(t *testing.T) {
	row := printedJSON[measuredRow](t, "run --code pslc --raw-size 16M --workload sequential --data 1M --passes 1 --precondition=false --timing qlc --program-time 1ms")
	if *row.Timing.ProgramTime != 1000 || *row.Timing.ReadTime != 25 || math.Abs(*row.Timing.Write.Mean-1013.1) > 0.1 || row.ICI.UnconstrainedBER != *row.ICI.WorstCaseBER {
		t.Error(row.Text())
	}
}

func TestCodesShowsAModeOnItsOwnLevels(t *testing.T) {
	for spec, same := range map[string]string{"pmlc": "raw --cell mlc", "raw+trellis:levels=8": "trellis --cell tlc"} {
		if succeeds(t, "codes "+spec) != succeeds(t, "codes "+same) {
			t.Errorf("%s is not shown as %s", spec, same)
		}
	}
}
