package wom

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestImbalanceDecodingTable(t *testing.T) {
	const want = `
. . . . . . . 7 5 3 0
. . . . . . . 6 2 4 1
. . . . . . 5 3 0 6 7
. . . . . 6 7 4 1 2 5
. . . . . 3 0 5 7 . .
. . 7 5 3 4 1 2 . . .
. . 6 2 0 1 . . . . .
. 5 3 4 6 7 . . . . .
6 7 0 1 2 5 . . . . .
3 4 5 7 . . . . . . .
0 1 2 . . . . . . . .`
	c := mustNew(t, "imbalance", 11)
	var got string
	for y := range c.Levels() {
		row := slices.Repeat([]string{"."}, c.Levels())
		for x := range row {
			if value, ok := c.Decode(State{x, y}); ok {
				row[x] = fmt.Sprint(value)
			}
		}
		got = "\n" + strings.Join(row, " ") + got
	}
	if got != want {
		t.Errorf("got%s\nwant%s", got, want)
	}
}

func TestFrontiersOfThePaper(t *testing.T) {
	for a := 3; a <= 8; a++ {
		c, p := mustNew(t, fmt.Sprint("imbalance:a=", a), 32), 3*a-4
		for i, want := range [][]State{
			{{a - 2, a - 1}, {a - 1, a - 2}},
			{{2*a - 4, 2*a - 2}, {2*a - 3, 2*a - 3}, {2*a - 2, 2*a - 4}},
			{{p, p}},
			{{p + a - 2, p + a - 1}, {p + a - 1, p + a - 2}},
		} {
			if got := c.Frontier(i + 1); !slices.Equal(got, want) {
				t.Errorf("a=%d: frontier %d is %v, want %v", a, i+1, got, want)
			}
		}
	}
}

func TestTableOfWrites(t *testing.T) {
	for levels, want := range map[int][3]int{6: {3, 3, 2}, 8: {4, 4, 3}, 16: {9, 9, 7}, 20: {12, 11, 9}, 32: {20, 18, 15}} {
		got := [3]int{mustBound(t, levels, 8, levels-1), mustNew(t, "imbalance", levels).Writes(), mustNew(t, "stack", levels).Writes()}
		if got != want {
			t.Errorf("%d levels: unconstrained bound, imbalance and stack give %v writes, want %v", levels, got, want)
		}
	}
}

func TestCodesOfEightValuesAreOptimal(t *testing.T) {
	for levels := 3; levels <= maxLevels; levels++ {
		writes, bound := mustNew(t, "imbalance", levels).Writes(), mustBound(t, levels, 8, 3)
		if formula, ok := ClosedFormWriteBound(levels, 8, 3); !ok || formula != bound || writes != bound {
			t.Errorf("%d levels: %d writes, computed bound %d, closed form %d", levels, writes, bound, formula)
		}
		if writes, bound := mustNew(t, "stack", levels).Writes(), mustBound(t, levels, 8, 2); writes != bound {
			t.Errorf("%d levels: stack has %d writes, bound %d", levels, writes, bound)
		}
	}
}

// The paper says that 8 values attain the unconstrained bound at every q up to
// 16, and lists the q from 8 to 16 at which larger alphabets do.
func TestLevelsThatAttainTheUnconstrainedBound(t *testing.T) {
	for a, want := range map[int]struct {
		least             int
		printed, unlisted []int
	}{
		3: {3, []int{3, 4, 5, 6, 7, 8, 10, 11, 13, 16}, nil}, // not 9, 12, 14 or 15
		4: {8, []int{9}, []int{8, 10, 12, 13, 15}},
		5: {8, []int{9, 10, 12, 13, 16}, []int{11, 14}},
		6: {8, []int{11, 15}, []int{8, 9, 12, 13, 16}},
		7: {8, []int{13, 14}, []int{8, 9, 10, 11, 15, 16}},
	} {
		for levels := want.least; levels <= 16; levels++ {
			gap := 1
			if slices.Contains(want.printed, levels) || slices.Contains(want.unlisted, levels) {
				gap = 0
			}
			writes, bound := mustNew(t, fmt.Sprint("imbalance:a=", a), levels).Writes(), mustBound(t, levels, a*a-1, levels-1)
			if bound-writes != gap {
				t.Errorf("a=%d at %d levels: %d writes and a bound of %d, want a gap of %d", a, levels, writes, bound, gap)
			}
		}
	}
}

func TestLatticeTable(t *testing.T) {
	for _, want := range []struct {
		levels     int
		spec       string
		m1, m2     int
		continuous float64
	}{
		{8, "lattice", 24, 23, 3.97},
		{8, "lattice:d=3", 18, 21, 3.75},
		{8, "lattice:d=2", 14, 18, 3.42},
		{16, "lattice", 91, 83, 6.17},
		{16, "lattice:d=6", 70, 74, 5.91},
		{16, "lattice:d=5", 64, 68, 5.76},
		{16, "lattice:d=4", 56, 60, 5.54},
		{16, "lattice:d=3", 46, 49, 5.23}, // the paper prints 5.29, against its own formula
	} {
		c := mustNew(t, want.spec, want.levels)
		rate, ok := c.ContinuousSumRate()
		if c.Values(1) != want.m1 || c.Values(2) != want.m2 || !ok || math.Abs(rate-want.continuous) > 0.005 {
			t.Errorf("got %d and %d values at continuous sum-rate %.3f, want %+v", c.Values(1), c.Values(2), rate, want)
		}
	}
}

func TestSumRatesAtEightLevels(t *testing.T) {
	for spec, want := range map[string]float64{"lattice": 4.55, "lattice:d=3": 4.28, "imbalance:a=4": 3.91} {
		if got := mustNew(t, spec, 8).SumRate(); math.Abs(got-want) > 0.005 {
			t.Errorf("%s: sum-rate %.3f, want %.2f", spec, got, want)
		}
	}
}

func TestOmegaIsTheLowerBranchOfLambertW(t *testing.T) {
	w := -1 / (2 * omega)
	if got, want := w*math.Exp(w), -1/(2*math.Sqrt(math.E)); w >= -1 || math.Abs(got-want) > 1e-15 {
		t.Errorf("W = %v gives W·exp(W) = %v, want %v", w, got, want)
	}
}

// The paper lets the update choose any frontier state, and puts no ceiling on μ.
func TestUpdateIsThePapersAlgorithm(t *testing.T) {
	const levels = 24
	states := allStates(levels)
	for a := 3; a <= 8; a++ {
		c := mustNew(t, fmt.Sprint("imbalance:a=", a), levels)
		mu := func(from State, value int) int {
			return slices.IndexFunc(states, func(s State) bool { return from.reaches(s) && c.labels[c.index(s)] == value })
		}
		regions := mustVerify(t, c).Regions
		for write := 2; write <= c.Writes(); write++ {
			for _, from := range regions[write-2] {
				for value := range c.Values(write) {
					best := len(states)
					for _, f := range c.Frontier(write - 1) {
						if from.reaches(f) {
							best = min(best, mu(f, value))
						}
					}
					if got, _ := c.Update(from, write, value); got != states[best] {
						t.Fatalf("a=%d: write %d of %d takes %v to %v, want %v", a, write, value, from, got, states[best])
					}
				}
			}
		}
	}
}
