package kernel

// forward runs the Viterbi algorithm over a segment, from any state, and leaves the metrics at its end.
func (c *Code) forward(metrics *[maxStates]byte, decisions []uint64, symbols []byte, window *Window) {
	states := uint(1) << c.memory
	old, next := new([maxStates]byte), new([maxStates]byte)
	for t, symbol := range symbols {
		decisions[t] = step(next, old, &window.costs[symbol/2], &c.labels, states)
		if old, next = next, old; t%rescaleEvery == rescaleEvery-1 {
			rescale(old[:states], window.limit)
		}
	}
	*metrics = *old
}

// step keeps the cheaper of the two branches into each state, and returns a
// bit for each that came from an odd state. The odd state wins a tie.
func step(next, old *[maxStates]byte, costs *[16]byte, labels *[2 * maxStates]byte, states uint) (decisions uint64) {
	for state := states - 1; state < maxStates; state-- {
		from := 2 * state & (states - 1) % maxStates
		even := int(old[from]) + int(costs[labels[2*state]%16])
		odd := int(old[from|1]) + int(costs[labels[2*state+1]%16])
		// No jumps, which would be coin tosses.
		lead := odd - even
		best := even + lead&(lead>>63)
		next[state] = byte(best | -(best >> 8))
		decisions = decisions<<1 | uint64(lead-1)>>63
	}
	return decisions
}

// rescale makes the best metric zero, and brings those far behind it up to
// the limit. That can cost a little quality, but never an open path.
func rescale(metrics []byte, limit byte) {
	best := dead
	for _, metric := range metrics {
		best = min(best, int(metric))
	}
	for state, metric := range metrics {
		isDead := -((int(metric) + 1) >> 8)
		metrics[state] = byte(min(int(metric)-best, int(limit)) | isDead)
	}
}

// bestState returns the first of the cheapest states, and whether a path reaches it.
func (c *Code) bestState(metrics *[maxStates]byte) (state uint64, open bool) {
	best := dead << 8
	for i, metric := range metrics[:1<<c.memory] {
		best = min(best, int(metric)<<8|i)
	}
	return uint64(best & 0xFF), best>>8 != dead
}

// traceBack lists the branches of the best path into a state at the end.
func (c *Code) traceBack(path []byte, decisions []uint64, state uint64) {
	mask := uint64(1)<<c.memory - 1
	for t := len(path) - 1; t >= 0; t-- {
		state = state<<1 | decisions[t]>>(state&mask%64)&1
		path[t] = byte(state)
	}
}
