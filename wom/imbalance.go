package wom

import "fmt"

// side is the parameter a of the imbalance and stack codes, whose first write
// fills a square of a×a states but for its top corner.
type side int

func (a side) values() int { return int(a*a) - 1 }

// value is the paper's m(i,j).
func (a side) value(i, j int) int { return i + int(a)*j }

// diagonal labels the state (j,j). The labels cycle, so that one copy of a
// pattern can start on the top corner of the last.
func (a side) diagonal(j int) int { return a.value(j%int(a-1), j%int(a-1)) }

// period is the levels that three writes of the imbalance code use up.
func (a side) period() int { return 3*int(a) - 4 }

// newImbalance builds Construction 1 of the paper, with its wordline update
// (Algorithm 1) or the naive one.
func newImbalance(a side, levels int, naive bool) *Code {
	c := newCode(levels, a.label)
	c.pairImbalance = int(a)
	if !naive {
		c.wordlineImbalance = int(a)
	}
	for write := 1; write <= 3*(levels-1)/a.period(); write++ {
		var anchors []State
		if !naive {
			anchors = a.frontier(write - 1)
		}
		c.addWrite(a.values(), anchors, under(a.frontier(write)))
	}
	return c
}

// Naive returns the imbalance code with an update that moves each pair from
// where it stands. It has the same writes, but no bound across a wordline.
func (c *Code) Naive() (*Code, error) {
	if c.family != "imbalance" {
		return nil, fmt.Errorf("only the imbalance code has a naive update; choose that code, or leave %s its own update", c.Spec())
	}
	naive := newImbalance(side(c.pairImbalance), c.levels, true)
	naive.family, naive.spec = c.family, c.spec
	return naive, nil
}

func (a side) frontier(write int) []State {
	o, b := write/3*a.period(), int(a)-1
	switch write % 3 {
	case 1:
		return []State{{o + b - 1, o + b}, {o + b, o + b - 1}}
	case 2:
		return []State{{o + 2*b - 2, o + 2*b}, {o + 2*b - 1, o + 2*b - 1}, {o + 2*b, o + 2*b - 2}}
	}
	return []State{{o, o}}
}

// label is the decoding function of the imbalance code.
func (a side) label(s State) int {
	if s.X == s.Y {
		return a.diagonal(s.X)
	}
	i, j, ok := a.belowDiagonal(max(s.X, s.Y), min(s.X, s.Y))
	switch {
	case !ok:
		return unused
	case s.X < s.Y:
		return a.value(j, i)
	}
	return a.value(i, j)
}

// belowDiagonal labels a state with x > y as m(i,j).
func (a side) belowDiagonal(x, y int) (i, j int, ok bool) {
	b, p := int(a)-1, a.period()
	x, y = x-y/p*p, y%p
	switch {
	case x > p:
		return 0, 0, false
	case x <= b:
		return x, y, true
	case x == b+1 && y == b-1:
		return b - 1, b, true
	case x >= 2*b && y == 2*b-1:
		return x - 2*b, b, true
	case x >= 2*b && y == 2*b-2:
		return b, (x - 2) % b, true
	case y >= 2*b:
		return x - 2*b, y - 2*b, true
	}
	return x - b, y - b, y >= b && x <= 2*b
}
