package wom

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func mustVerify(t *testing.T, c *Code) Proof {
	t.Helper()
	proof, err := c.Verify()
	if err != nil {
		t.Fatal(err)
	}
	return proof
}

// promise is what the formulas say of a code. An imbalance of zero is no bound.
type promise struct{ writes, values, imbalance int }

func promised(c *Code) promise {
	top, n := c.Levels()-1, 0
	if _, number, ok := strings.Cut(c.Spec(), "="); ok {
		_, _ = fmt.Sscan(number, &n) // a failure leaves zero, which matches no code
	}
	switch c.family {
	case "imbalance":
		return promise{3 * top / (3*n - 4), n*n - 1, min(n, top)}
	case "stack":
		return promise{top / (n - 1), n*n - 1, n - 1}
	case "womv":
		return promise{top / (1<<n - 1), 1 << (2 * n), 0}
	case "raw":
		for n = 1; 2*n <= c.Levels(); {
			n *= 2
		}
		return promise{1, n * n, 0}
	}
	return promise{2, max(2, c.Values(1)), 0}
}

func TestEveryCodeAtEveryLevel(t *testing.T) {
	for levels := minLevels; levels <= maxLevels; levels++ {
		t.Run(fmt.Sprint(levels), func(t *testing.T) {
			t.Parallel()
			specs, err := Specs(levels)
			if err != nil {
				t.Fatal(err)
			}
			for _, spec := range specs {
				c := mustNew(t, spec, levels)
				proof, got := mustVerify(t, c), promise{writes: c.Writes(), values: c.Values(1)}
				if d, bounded := c.Imbalance(); bounded {
					got.imbalance = d
				}
				if want := promised(c); got != want || c.Spec() != spec {
					t.Errorf("%s is %s with %+v, want %+v", spec, c.Spec(), got, want)
				}
				if bound := mustBound(t, levels, min(c.Values(1), c.Values(c.Writes())), proof.PairImbalance); c.Writes() > bound {
					t.Errorf("%s has %d writes, over the bound of %d", spec, c.Writes(), bound)
				}
				if naive, err := c.Naive(); err == nil && len(mustVerify(t, naive).Regions) != c.Writes() {
					t.Errorf("%s has %d writes when naive, not %d", spec, naive.Writes(), c.Writes())
				}
			}
		})
	}
}

func TestVerifyCatchesABrokenCode(t *testing.T) {
	for complaint, spoil := range map[string]func(*Code){
		"does not decode":    func(c *Code) { c.labels[c.index(State{3, 2})] = 5 },
		"cannot take value":  func(c *Code) { c.generations = append(c.generations, c.generations[3]) },
		"the frontier is":    func(c *Code) { c.generations[1].frontier = c.generations[1].frontier[1:] },
		"a pair reaches":     func(c *Code) { c.pairImbalance = 2 },
		"a wordline reaches": func(c *Code) { *c = *newImbalance(3, 8, true); c.wordlineImbalance = 3 },
		"outside the write's region": func(c *Code) {
			g := &c.generations[3]
			g.anchors, g.targets[0] = append(g.anchors, State{}), slices.Insert(g.targets[0], 0, State{})
		},
	} {
		c := mustNew(t, "imbalance", 8)
		spoil(c)
		if _, err := c.Verify(); err == nil || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got %v, want %q", err, complaint)
		}
	}
}
