package kernel

// The search in pure Go takes four segments at once, each in 16 bits of a word.
// Those do not saturate as the kernels' bytes do, so any metric from dead up is
// dead. Live metrics, and so the path that is chosen, are the same.

const (
	lanes    = 4
	eachLane = 0x0001_0001_0001_0001
	laneTops = 0x8000 * eachLane
)

// forward runs the Viterbi algorithm, from any state, over the four segments
// from first on. It leaves their decisions, and the metrics at their ends.
func (c *Code) forward(w *Workspace, window *Window, first int) {
	var buffers [2][maxStates]uint64
	var costs [16]uint64
	var least uint64
	old, next, states := &buffers[0], &buffers[1], 1<<c.memory
	symbols := (*[lanes][stride]byte)(w.symbols[first:])
	for t := range c.steps {
		r0, r1 := &window.costs[symbols[0][t]/2], &window.costs[symbols[1][t]/2]
		r2, r3 := &window.costs[symbols[2][t]/2], &window.costs[symbols[3][t]/2]
		for label := range costs[:2<<c.streams] {
			costs[label] = uint64(r0[label]) | uint64(r1[label])<<16 | uint64(r2[label])<<32 | uint64(r3[label])<<48
		}
		for s := 0; s < states; s += 16 {
			w.decisions[(t*states+s)/16] = step((*[16]uint64)(next[s:]), (*[32]uint64)(old[2*s&(states-1):]), &costs, (*[32]byte)(c.labels[2*s:]))
		}
		old, next = next, old
		switch t % rescaleEvery {
		case sampleAfter:
			least = dead * eachLane
			for _, metrics := range old[:states] {
				least, _ = lesser(least, metrics)
			}
		case rescaleEvery - 1:
			rescale(old[:states], least, window.limit)
		}
	}
	for state, metrics := range old[:states] {
		for lane := range lanes {
			w.metrics[first+lane][state] = byte(min(dead, uint16(metrics>>(16*lane))))
		}
	}
}

// lesser returns the smaller number of each lane, and the lane's top bit where that is b. A tie goes to b.
func lesser(a, b uint64) (least, tookB uint64) {
	lead := (a | laneTops) - b
	tookB = lead & laneTops
	return a - lead&(tookB-tookB>>15), tookB
}

// step keeps the cheaper of the two branches into each of 16 states, and
// returns a bit for each that came from an odd state.
func step(next *[16]uint64, old *[32]uint64, costs *[16]uint64, labels *[32]byte) (decisions uint64) {
	for s := range next {
		best, odd := lesser(old[2*s]+costs[labels[2*s]%16], old[2*s+1]+costs[labels[2*s+1]%16])
		next[s], decisions = best, decisions>>1|odd
	}
	return decisions
}

// rescale subtracts least from the live metrics, and brings those far behind
// up to the limit. That can cost a little quality, but never an open path.
func rescale(states []uint64, least uint64, limit byte) {
	for s, metrics := range states {
		_, isDead := lesser(metrics, dead*eachLane)
		lowered, _ := lesser(metrics-least, uint64(limit)*eachLane)
		states[s] = lowered | isDead>>15*dead
	}
}

// chooseEnd ends segment k in the first of its cheapest states. It returns bit k if no path reaches any.
func (c *Code) chooseEnd(w *Workspace, k int) (failed uint) {
	best := dead << 8
	for state, metric := range w.metrics[k][:1<<c.memory] {
		best = min(best, int(metric)<<8|state)
	}
	w.ends[k] = uint64(best & 0xFF)
	if best>>8 == dead {
		return 1 << k
	}
	return 0
}

// traceBack lists the branches of the best path to segment k's end.
func (c *Code) traceBack(w *Workspace, k int) {
	state, states, lane := w.ends[k], uint64(1)<<c.memory, uint64(k%lanes)
	for t := c.steps - 1; t >= 0; t-- {
		bit := uint64(t)*states + state&(states-1)
		state = state<<1 | w.decisions[bit/16]>>((16*lane+bit%16)%64)&1
		w.path[k][t/2] = byte(state)
	}
}
