package experiment

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/womfs/womfs/blockdev"
)

const (
	// workloadPasses is what a workload gets, if that is enough.
	workloadPasses = 20
	// Confidence is that of the intervals around erases.
	Confidence = 0.95
	// batches is how many stretches of the passes the interval comes from.
	batches = 10
	// settledWithin is the widest half interval that counts as settled, as a share of the erases.
	settledWithin = 0.02
	// Passes that give the rate of a steady warm-up within agreesWithin may have an interval twice as wide.
	agreesWithin = 0.015
	// leastCycles is the fewest that make batches of whole cycles.
	leastCycles = 4
	// mostMarks bounds what is kept of the passes.
	mostMarks = 160
)

// firstPasses is what to measure before asking whether that is enough. A block
// that a pass writes once uses up its wordline only after as many passes as the
// code has writes, and a shorter stretch can look level at any rate of erases.
func firstPasses(load *Load, writes int) int {
	if load.replay == nil {
		return max(workloadPasses, 2*writes)
	}
	return max(2, (batches+writes-1)/writes) * writes
}

// settled reports whether the passes so far are enough.
func (s *session) settled() bool {
	now := s.host.stats()
	erases := float64(now.Erases.Total)
	half, drift, ok := s.margin(now.Erases.Total)
	if !ok || s.log.passes < 2*s.setup.Code.Writes() || now.Erases.Total < s.leastErases(now) {
		return false
	}
	return half <= settledWithin*erases && drift <= settledWithin/4*erases || half <= 2*settledWithin*erases && s.result.warm && s.agrees(now, agreesWithin)
}

// leastErases is one for each block. Where cold data made the warm-up long, its waves are as slow, and the passes must span them.
func (s *session) leastErases(now blockdev.Stats) uint64 {
	if cycle, _ := cycleOf(now); s.result.Run.WarmUpErases > 3*maxCycles/2*cycle {
		return s.result.Run.WarmUpErases / 2
	}
	return uint64(now.Device.EraseBlocks)
}

// agrees reports whether the passes erase at the rate of the warm-up's last round.
func (s *session) agrees(now blockdev.Stats, within float64) bool {
	return math.Abs(float64(now.Erases.Total)/float64(now.Host.BytesWritten)/s.warmRate-1) <= within
}

// hopeless ends a load that never settles, or is nearly all reads.
func (s *session) hopeless() bool {
	now := s.host.stats()
	cycle, cycleWrites := cycleOf(now)
	return now.Erases.Total >= max(4*maxCycles*cycle, 2*s.result.Run.WarmUpErases) || s.reads >= 4*maxRequests*cycleWrites
}

// margin is that of the log. Dies erase at about the same time, so one erase each can fall on either side of the end.
func (s *session) margin(erases uint64) (half, drift float64, ok bool) {
	half, drift, ok = s.log.margin(erases)
	return max(half, float64(s.setup.Geometry.AllDies())), drift, ok
}

// passLog has the erases so far at the ends of evenly spaced passes.
type passLog struct {
	passes, stride int
	// cycle is the passes after which a load's erases tend to repeat: the code's writes.
	cycle int
	marks []mark
}

type mark struct {
	passes int
	erases uint64
}

func newPassLog(writes int) passLog { return passLog{stride: 1, cycle: writes, marks: []mark{{}}} }

// add notes the end of a pass. It asks for the erases only now and then.
func (l *passLog) add(erases func() uint64) {
	if l.passes++; l.passes%l.stride != 0 {
		return
	}
	if l.marks = append(l.marks, mark{l.passes, erases()}); len(l.marks) > max(mostMarks, leastCycles*l.cycle) {
		l.stride = max(2*l.stride, l.cycle)
		l.marks = l.every(l.stride)
	}
}

func (l *passLog) every(passes int) []mark {
	return slices.DeleteFunc(slices.Clone(l.marks), func(m mark) bool { return m.passes%passes != 0 })
}

// margin returns half the width of the interval around the erases, by the method
// of batch means, and how far the two halves of the passes are from sharing them
// evenly. One pass gives neither.
func (l *passLog) margin(erases uint64) (half, drift float64, ok bool) {
	marks := l.marks
	if l.passes >= leastCycles*l.cycle { // then waves of erases do not pass for noise
		marks = l.every(l.cycle)
	}
	n, rate := len(marks)-1, float64(erases)/float64(l.passes)
	k := min(batches, n)
	if k < 2 {
		return 0, 0, false
	}
	excess := func(m mark) float64 { return float64(m.erases) - float64(rate*float64(m.passes)) }
	var before, squares float64
	for i := 1; i < k; i++ {
		at := excess(marks[i*n/k])
		before, squares = at, squares+float64((at-before)*(at-before))
	}
	squares += float64(before * before) // the last batch runs to the end, where there is no excess
	t := distuv.StudentsT{Sigma: 1, Nu: float64(k - 1)}.Quantile((1 + Confidence) / 2)
	return t * math.Sqrt(squares*float64(k)/float64(k-1)), math.Abs(excess(marks[n/2])), true
}
