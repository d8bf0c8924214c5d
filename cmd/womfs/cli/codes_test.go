package cli

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/cmd/womfs/internal/codeview"
)

func printedJSON[T any](t *testing.T, line string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(succeeds(t, line+" --json")), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

// wantUsageErrors checks that each command line is refused with the given words.
func wantUsageErrors(t *testing.T, lines map[string]string) {
	t.Helper()
	for line, words := range lines {
		if stdout, stderr, code := commandLine("", strings.Fields(line)...); code != exitUsage || stdout != "" || !strings.Contains(stderr, words) {
			t.Errorf("%s: exit %d, %q", line, code, stderr)
		}
	}
}

func TestCodesJSONKeys(t *testing.T) {
	got := printedJSON[struct {
		Spec           string
		Levels, Writes int
		Values         []int
		SumRate        float64 `json:"sum_rate"`
		Continuous     float64 `json:"continuous_sum_rate"`
	}](t, "codes lattice:d=3 --cell TLC")
	if got.Spec != "lattice:d=3" || got.Levels != 8 || got.Writes != 2 || !slices.Equal(got.Values, []int{18, 21}) ||
		math.Abs(got.SumRate-4.28) > 0.005 || math.Abs(got.Continuous-3.75) > 0.005 {
		t.Errorf("got %+v", got)
	}
}

func TestCodesListsEachCellType(t *testing.T) {
	for flags, levels := range map[string]int{"": 16, "--cell mlc": 4, "--cell tlc": 8, "--cell qlc": 16, "--cell plc": 32, "--levels 2": 2} {
		table := printedJSON[codeview.Table](t, "codes "+flags)
		if last := table[len(table)-1]; last.Spec != "raw" || last.Levels != levels {
			t.Errorf("%q: the last row is %+v", flags, last)
		}
	}
}

func TestCodesMarksOnlyTrellisWritesAsTypical(t *testing.T) {
	limits := map[any]any{}
	for _, row := range printedJSON[[]map[string]any](t, "codes") {
		for _, key := range strings.Fields("spec levels values writes sum_rate bits_per_cell capacity pair_imbalance wordline_imbalance balanced bound") {
			if row[key] == nil {
				t.Errorf("%s lacks the released key %s", row["spec"], key)
			}
		}
		if row["writes_are_typical"] != false {
			limits[row["spec"]] = row["counting_limit"]
		}
	}
	if want := (map[any]any{"trellis:bits=1": 39.0, "trellis:bits=1.5": 16.0, "trellis:bits=2": 11.0}); !maps.Equal(limits, want) {
		t.Errorf("the typical codes and their limits are %v", limits)
	}
}

func TestCodesGivesATrellisCodesWindows(t *testing.T) {
	got := printedJSON[codeview.Windows](t, "codes trellis")
	if got.Writes != 14 || got.Bound.Writes != 9 || got.WordlineImbalance != 3 || len(got.Windows) != 14 ||
		!slices.Equal(got.Windows[0].Costs, []int{0, 5, 13, 25}) || got.Windows[13].Floor != 12 || got.Windows[13].Ceiling != 15 {
		t.Errorf("got %+v", got)
	}
}

func TestCodesPrints(t *testing.T) {
	for line, words := range map[string]string{
		"codes --levels 20 --values 8 --imbalance 3": "11 writes at imbalance 3 (the paper's closed form gives 11)\n  12 writes at any imbalance",
		"codes --levels 64 --values 4096":            "1 write at imbalance 63\n",
		"codes lattice --cell tlc":                   "sum-rate 4.55 bits a cell an erase (continuous 3.97)",
		"codes trellis:bits=2":                       "9 writes: typical, not guaranteed",
		"codes trellis --svg":                        "<title>Windows of trellis:bits=1.5 at 16 levels</title>",
		"codes womv --svg":                           "<title>Decoding table of womv:k=2 at 16 levels</title>",
	} {
		if got := succeeds(t, line); !strings.Contains(got, words) {
			t.Errorf("%s: no %q in\n%s", line, words, got)
		}
	}
}

func TestCodesRefuses(t *testing.T) {
	wantUsageErrors(t, map[string]string{
		"codes raw womv":                  "at most 1",
		"codes zigzag":                    "use imbalance",
		"codes lattice:d=4 --cell tlc":    "use d from 1 to 3",
		"codes trellis:bits=3":            "1, 1.5 or 2",
		"codes trellis:bits=2 --cell mlc": "use 8, 16 or 32 levels",
		"codes --levels 33":               "2 to 32",
		"codes --levels many":             "whole number",
		"codes --cell xlc":                "use mlc",
		"codes --cell tlc --levels 8":     "levels",
		"codes --svg":                     "name it",
		"codes raw --svg --json":          "svg",
		"codes raw --values 8":            "leave out SPEC",
		"codes --imbalance 3":             "add --values",
		"codes --values 1":                "2 or more",
		"codes --values 8 --imbalance -1": "0 or more",
		"codes --values 8 --levels 257":   "2 to 256",
	})
}
