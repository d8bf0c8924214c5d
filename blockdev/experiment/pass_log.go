package experiment

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// batches is how many stretches of the passes an interval comes from.
	batches = 10
	// leastCycles is the fewest that make batches of whole cycles.
	leastCycles = 4
	// mostMarks bounds what is kept of the passes.
	mostMarks = 160
)

// passLog has the totals so far at the ends of evenly spaced passes.
type passLog struct {
	passes, stride int
	// cycle is the passes after which a load's erases tend to repeat: the code's writes.
	cycle int
	marks []mark
}

type mark struct {
	passes int
	erases uint64
	// These need timing.
	reads, writes latencySum
	backlog       time.Duration
}

func newPassLog(writes int) passLog { return passLog{stride: 1, cycle: writes, marks: []mark{{}}} }

// add notes the end of a pass. It asks for a mark only now and then.
func (l *passLog) add(take func() mark) {
	l.passes++
	if l.passes%l.stride != 0 {
		return
	}
	l.marks = append(l.marks, take())
	if len(l.marks) > max(mostMarks, leastCycles*l.cycle) {
		l.stride = max(2*l.stride, l.cycle)
		l.marks = l.every(l.stride)
	}
}

func (l *passLog) every(passes int) []mark {
	return slices.DeleteFunc(slices.Clone(l.marks), func(m mark) bool { return m.passes%passes != 0 })
}

// margin is for a sum that grows in step with another figure, as erases do with the passes. It returns
// half the width of the interval around the sum at the end, by the method of batch means, and how
// far the two halves of the passes are from sharing it evenly. One pass gives neither.
func (l *passLog) margin(end mark, figure func(mark) (sum, over float64)) (half, drift float64, ok bool) {
	marks := l.marks
	if l.passes >= leastCycles*l.cycle { // then waves of erases do not pass for noise
		marks = l.every(l.cycle)
	}
	total, over := figure(end)
	n := len(marks) - 1
	k := min(batches, n)
	if k < 2 || over == 0 {
		return 0, 0, false
	}
	rate := total / over
	excess := func(m mark) float64 {
		sum, over := figure(m)
		return sum - float64(rate*over)
	}
	var before, squares float64
	for i := 1; i < k; i++ {
		at := excess(marks[i*n/k])
		squares += float64((at - before) * (at - before))
		before = at
	}
	squares += float64(before * before) // the last batch runs to the end, where there is no excess
	t := distuv.StudentsT{Sigma: 1, Nu: float64(k - 1)}.Quantile((1 + Confidence) / 2)
	return t * math.Sqrt(squares*float64(k)/float64(k-1)), math.Abs(excess(marks[n/2])), true
}
