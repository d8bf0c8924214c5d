package cli

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestWearFlagsThatCannotWorkAreRefused(t *testing.T) {
	lines := map[string]string{}
	for flags, words := range map[string]string{
		"--step-down":                                    "need an endurance",
		"--rating slc=5":                                 "need an endurance",
		"--pseudo-wear damage":                           "need an endurance",
		"--wear-spread 5":                                "need an endurance",
		"--endurance 9 --rating 30000":                   "as in slc=30000",
		"--endurance 9 --rating olc=5":                   "as in slc=30000",
		"--endurance 9 --rating slc=0":                   "from 1 up",
		"--endurance 9 --wear-spread 51":                 "0 to 50",
		"--endurance 9 --wear-spread nan":                "0 to 50",
		"--endurance 9 --pseudo-wear none":               "tolerance",
		"--endurance 9 --step-down --code pslc":          "step down",
		"--endurance 9 --step-down --ecc 0":              "--ecc above 0",
		"--endurance 9 --seeds 3":                        "add --until-worn",
		"--endurance 9 --until-worn --seeds 0":           "1 or more",
		"--endurance 9 --until-worn --counting --errors": "drop --counting",
	} {
		lines["run --workload uniform --data 1M "+flags] = words
		lines["compare --workload uniform --data 1M "+flags] = words
	}
	wantUsageErrors(t, lines)
}

const shortLife = "compare --raw-size 2M --erase-block 128k --spare 30 --workload uniform --data 128k --counting --until-worn --endurance 10 "

func TestRatingsOfOneTypeAreSweptAndOfSeveralCombine(t *testing.T) {
	rows := printedJSON[[]measuredRow](t, shortLife+"--code pslc --rating slc=100,200,mlc=50 --rating TLC=20")
	for i, want := range []float64{100, 200} {
		ratings := rows[i].Wear.Ratings
		if len(rows) != 2 || *ratings.SLC != want || *ratings.MLC != 50 || *ratings.TLC != 20 || *ratings.QLC != 10 {
			t.Error(rows[i].Text())
		}
	}
}

func TestSteppingDownIsForTheCodesThatCanAndIsPlotted(t *testing.T) {
	dir := t.TempDir()
	table := succeeds(t, shortLife+"--code pmlc,trellis:bits=2 --step-down --wear-spread 10 --seeds 3 --plots "+dir)
	for _, words := range []string{"4 levels", "mean of 3 seeds", "nobody has measured", "x ±"} {
		if !strings.Contains(table, words) {
			t.Errorf("no %q in\n%s", words, table)
		}
	}
	points := fileText(t, filepath.Join(dir, "levels.csv"))
	allAtEachStep := regexp.MustCompile(`(?s)16 levels",[0-9.]+,16\n.* 8 levels",[0-9.]+,16\n.* 4 levels",[0-9.]+,16\n`)
	if !allAtEachStep.MatchString(points) || strings.Contains(points, "pmlc") {
		t.Error(points)
	}
}
