package wom

import (
	"math"
	"slices"
	"testing"
)

func mustBound(t *testing.T, levels, values, d int) int {
	t.Helper()
	writes, err := WriteBound(levels, values, d)
	if err != nil {
		t.Fatal(err)
	}
	return writes
}

// boundByDefinition counts the states in reach one by one.
func boundByDefinition(levels, values, d int) int {
	viable := slices.DeleteFunc(allStates(levels), func(s State) bool { return s.imbalance() > d })
	for writes := 0; ; writes++ {
		later := slices.Clone(viable)
		viable = slices.DeleteFunc(viable, func(from State) bool {
			return len(slices.DeleteFunc(slices.Clone(later), func(s State) bool { return !from.reaches(s) })) < values
		})
		if len(viable) == 0 {
			return writes
		}
	}
}

func TestWriteBoundMeetsItsDefinition(t *testing.T) {
	for levels := 2; levels <= 10; levels++ {
		for _, values := range []int{2, 3, 4, 8, 15, 24, 100, 101} {
			for d := range levels + 1 {
				if got, want := mustBound(t, levels, values, d), boundByDefinition(levels, values, d); got != want {
					t.Errorf("q=%d M=%d d=%d: bound %d, want %d", levels, values, d, got, want)
				}
			}
		}
	}
}

func TestClosedFormWriteBound(t *testing.T) {
	for _, levels := range []int{2, 40, 64, 101, maxBoundLevels} {
		if got, ok := ClosedFormWriteBound(levels, 8, 3); !ok || got != mustBound(t, levels, 8, 3) {
			t.Errorf("%d levels: closed form %d, computed %d", levels, got, mustBound(t, levels, 8, 3))
		}
	}
	for _, other := range [][2]int{{8, 2}, {15, 3}} {
		if _, ok := ClosedFormWriteBound(16, other[0], other[1]); ok {
			t.Errorf("a closed form for M, d = %v", other)
		}
	}
}

func TestWriteBoundRefuses(t *testing.T) {
	for _, call := range [][3]int{{1, 8, 3}, {math.MaxInt, 8, 3}, {8, 1, 3}, {8, 8, -1}} {
		if writes, err := WriteBound(call[0], call[1], call[2]); err == nil {
			t.Errorf("q, M, d = %v: bound %d", call, writes)
		}
	}
}
