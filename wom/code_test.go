package wom

import (
	"math"
	"testing"
)

func mustNew(t testing.TB, spec string, levels int) *Code {
	t.Helper()
	c, err := New(spec, levels)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestUpdateRefuses(t *testing.T) {
	for name, call := range map[string]struct {
		spec         string
		from         State
		write, value int
	}{
		"write 0":                     {"imbalance", State{}, 0, 0},
		"a write past the last":       {"imbalance", State{}, 5, 0},
		"a negative value":            {"imbalance", State{}, 1, -1},
		"a value too large":           {"imbalance", State{}, 1, 8},
		"a first write's extra value": {"lattice", State{}, 2, 23},
		"an unused state":             {"imbalance", State{4, 0}, 4, 0},
		"a level too high":            {"womv", State{8, 0}, 2, 0},
		"a negative level":            {"womv", State{0, -1}, 2, 0},
		"a state of the same write":   {"stack", State{3, 2}, 2, 1},
		"a second raw write":          {"raw", State{1, 0}, 1, 1},
	} {
		if to, ok := mustNew(t, call.spec, 8).Update(call.from, call.write, call.value); ok {
			t.Errorf("%s: went to %v", name, to)
		}
	}
}

func TestCellwiseCodesRaiseEachCellToItsNearestLevel(t *testing.T) {
	for spec, n := range map[string]int{"womv:k=1": 2, "womv:k=2": 4, "womv:k=3": 8, "raw": 16} {
		c := mustNew(t, spec, 20)
		regions := append([][]State{{{}}}, mustVerify(t, c).Regions...)
		raise := func(level, value int) int { return level + (value-level%n+n)%n }
		for write := 1; write <= c.Writes(); write++ {
			for _, from := range regions[write-1] {
				for value := range n * n {
					if got, _ := c.Update(from, write, value); got != (State{raise(from.X, value%n), raise(from.Y, value/n)}) {
						t.Fatalf("%s: write %d of %d takes %v to %v", spec, write, value, from, got)
					}
				}
			}
		}
	}
}

func TestNaiveUpdateLosesTheWordlineBound(t *testing.T) {
	naive, err := mustNew(t, "imbalance", 16).Naive()
	if err != nil {
		t.Fatal(err)
	}
	proof := mustVerify(t, naive)
	if _, bounded := naive.Imbalance(); bounded || naive.Spec() != "imbalance:a=3" || proof.PairImbalance != 3 || proof.WordlineImbalance != 15 {
		t.Errorf("%s: bounded %t, imbalance %d in a pair and %d in a wordline", naive.Spec(), bounded, proof.PairImbalance, proof.WordlineImbalance)
	}
	if _, err := mustNew(t, "stack", 16).Naive(); err == nil {
		t.Error("stack has a naive update")
	}
}

func TestFrontierIsACopy(t *testing.T) {
	c := mustNew(t, "imbalance", 8)
	c.Frontier(1)[0].X = math.MaxInt
	if got := c.Frontier(1)[0]; got != (State{1, 2}) || c.Frontier(0) != nil || c.Frontier(5) != nil {
		t.Errorf("frontier 1 starts at %v; frontiers 0 and 5 are %v and %v", got, c.Frontier(0), c.Frontier(5))
	}
}

func BenchmarkUpdate(b *testing.B) {
	for _, spec := range []string{"imbalance", "lattice", "womv:k=1"} {
		c := mustNew(b, spec, 32)
		from := c.Frontier(c.Writes() / 2)[0]
		b.Run(spec, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				c.Update(from, c.Writes(), i&3)
			}
		})
	}
}
