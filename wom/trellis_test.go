package wom

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func mustTrellis(t *testing.T, spec string, levels int) *Trellis {
	t.Helper()
	code, err := NewTrellis(spec, levels)
	if err != nil {
		t.Fatal(err)
	}
	return code
}

// The limits are those of a search that rounds nothing, which takes many seconds at 32 levels.
func TestTrellisWritesAndTheirLimits(t *testing.T) {
	for _, want := range []struct {
		bits                  string
		levels, writes, limit int
	}{
		{"1", 4, 5, 6}, {"1", 8, 14, 17}, {"1", 16, 32, 39}, {"1", 32, 66, 82},
		{"1.5", 4, 2, 2}, {"1.5", 8, 6, 7}, {"1.5", 16, 14, 16}, {"1.5", 32, 30, 34},
		{"2", 8, 2, 4}, {"2", 16, 9, 11}, {"2", 32, 20, 24},
	} {
		code := mustTrellis(t, "trellis:bits="+want.bits, want.levels)
		if limit := code.CountingLimit(); code.Writes() != want.writes || limit != want.limit {
			t.Errorf("%+v: got %d writes and a limit of %d", want, code.Writes(), limit)
		}
	}
}

func TestTrellisWindowsRiseFromTheLowestLevelToTheHighest(t *testing.T) {
	for levels := range maxLevels + 3 {
		for _, spec := range TrellisSpecs(levels) {
			code := mustTrellis(t, spec, levels)
			floor, _ := code.Window(1)
			_, ceiling := code.Window(code.Writes())
			if code.Spec() != spec || floor != 0 || ceiling != levels-1 || levels > maxLevels || !slices.IsSorted(code.floors) {
				t.Errorf("%s at %d levels has floors %v", code.Spec(), levels, code.floors)
			}
		}
	}
}

// sequences counts, one by one, the ways for a cell to rise from a level through the windows after a write.
func sequences(code *Trellis, write, level int) (count float64) {
	if write == code.Writes() {
		return 1
	}
	floor, ceiling := code.Window(write + 1)
	for next := max(floor, level); next <= ceiling; next++ {
		count += sequences(code, write+1, next)
	}
	return count
}

func TestTrellisCostsCountTheSequencesThatAreLost(t *testing.T) {
	for _, spec := range TrellisSpecs(8) {
		code := mustTrellis(t, spec, 8)
		for write := 1; write <= code.Writes(); write++ {
			floor, _ := code.Window(write)
			for place, cost := range code.Costs(write) {
				if want := 8 * math.Log2(sequences(code, write, floor)/sequences(code, write, floor+place)); math.Abs(want-float64(cost)) > 0.5 {
					t.Errorf("%s, write %d, level %d: got %d, want %.1f", spec, write, floor+place, cost, want)
				}
			}
		}
	}
}

func TestTrellisSpecs(t *testing.T) {
	for _, spec := range []string{"trellis", "Trellis", "trellis:bits=1.50"} {
		if got := mustTrellis(t, spec, 16).Spec(); got != "trellis:bits=1.5" {
			t.Errorf("%s is %s", spec, got)
		}
	}
	for _, bad := range []struct {
		spec   string
		levels int
		remedy string
	}{
		{"trellis", 3, "use 4 to 32 levels"}, {"trellis", 33, "use 4 to 32 levels"},
		{"trellis:bits=1", 12, "use 4, 8, 16 or 32 levels"}, {"trellis:bits=2", 4, "use 8, 16 or 32 levels"},
		{"trellis:bits=3", 16, "1, 1.5 or 2"}, {"trellis:bits=NaN", 16, "1, 1.5 or 2"},
		{"trellis:", 16, "1, 1.5 or 2"}, {"trellis:a=1", 16, "1, 1.5 or 2"}, {"1.5", 16, "1, 1.5 or 2"},
	} {
		if _, err := NewTrellis(bad.spec, bad.levels); err == nil || !strings.Contains(err.Error(), bad.remedy) {
			t.Errorf("%+v: got %v", bad, err)
		}
	}
}
