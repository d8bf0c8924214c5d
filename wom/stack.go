package wom

// newStack builds the diagonal stacking code: a square of side a for each
// write, starting on the top corner of the last.
func newStack(a side, levels int) *Code {
	b := int(a) - 1
	c := newCode(levels, func(s State) int {
		o := min(s.X, s.Y) / b * b
		switch {
		case s.X == s.Y:
			return a.diagonal(s.X)
		case max(s.X, s.Y) > o+b:
			return unused
		}
		return a.value(s.X-o, s.Y-o)
	})
	c.pairImbalance, c.wordlineImbalance = b, b
	for o := 0; o+b < levels; o += b {
		c.addWrite(a.values(), []State{{o, o}}, under([]State{{o + b - 1, o + b}, {o + b, o + b - 1}}))
	}
	return c
}
