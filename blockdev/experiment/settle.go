package experiment

import (
	"math"

	"github.com/womfs/womfs/blockdev"
)

const (
	// workloadPasses is the fewest passes that a made-up workload gets.
	workloadPasses = 20
	// Confidence is the confidence level of the intervals around erases.
	Confidence = 0.95
	// settledWithin is the widest half interval that counts as settled, as a share of the erases.
	settledWithin = 0.02
	// Passes that give the rate of a steady warm-up within agreesWithin may have an interval twice as wide.
	agreesWithin = 0.015
)

// firstPasses is how many passes to measure before asking whether they are enough. A block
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
	if s.Load.onlyReads() {
		return true
	}
	now := s.host.stats()
	erases := float64(now.Erases.Total)
	half, drift, ok := s.margin(now.Erases.Total)
	if !ok || s.log.passes < 2*s.setup.Code.Writes() || now.Erases.Total < s.leastErases(now) || s.lastingDrift() != "" {
		return false
	}
	return half <= settledWithin*erases && drift <= settledWithin/4*erases || half <= 2*settledWithin*erases && s.result.warm && s.agrees(now, agreesWithin)
}

// leastErases is one for each block. Where cold data or a drift made the warm-up long, the erases come in waves that are as slow, and the passes must span the waves.
func (s *session) leastErases(now blockdev.Stats) uint64 {
	const longWarmUp = maxCycles + maxCycles/2 // clear of an ordinary warm-up's last round
	if s.slow != nil && s.slow.settlingErases > longWarmUp*s.cycle() {
		return s.slow.settlingErases / 2
	}
	return uint64(now.Device.EraseBlocks)
}

// agrees reports whether the passes erase at the rate of the warm-up's last round.
func (s *session) agrees(now blockdev.Stats, within float64) bool {
	return math.Abs(float64(now.Erases.Total)/float64(now.Host.BytesWritten)/s.warmRate-1) <= within
}

// givenUp ends a load that never settles, or is nearly all reads.
func (s *session) givenUp() bool {
	return s.host.stats().Erases.Total >= max(4*maxCycles*s.cycle(), 2*s.result.Run.WarmUpErases) || max(s.reads, s.host.buffered().Absorbed-s.bufferedBefore.Absorbed) >= s.mostReads()
}

// mostReads ends a load that is nearly all reads, or writes that a merge buffer absorbs.
func (s *session) mostReads() int64 { return 4 * maxRequests * s.cycleWrites() }

// margin is half the interval around the erases. Dies erase at about the same time, so one erase of each die can fall on either side of the end.
func (s *session) margin(erases uint64) (half, drift float64, ok bool) {
	end := mark{passes: s.log.passes, erases: erases}
	half, drift, ok = s.log.margin(end, func(m mark) (sum, over float64) { return float64(m.erases), float64(m.passes) })
	return max(half, float64(s.setup.Geometry.AllDies()), s.levellingMargin()*float64(erases)), drift, ok
}

// levellingMargin is the least half interval, as a share. Wear levelling comes in waves that are longer than a run.
func (s *session) levellingMargin() float64 {
	if s.setup.Policy.WearGap == 0 {
		return 0
	}
	return 0.005
}
