package experiment

import (
	"cmp"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
)

// A look at the slow state reads every erase block, so a look comes at most looksAChip times in a chip's worth of writes.
const looksAChip = 8

// wrote is called after each request of the load.
func (s *session) wrote(bytes int64) {
	s.progress(bytes)
	if s.slow == nil {
		return
	}
	if bytes == 0 {
		s.slow.reads++
	}
	if s.task.bytes() < s.sampleAt || s.setup.Geometry.HotCells == 0 {
		return
	}
	s.slow.sampleHotData(s.host.stats())
	s.sampleAt = s.task.bytes() + blockdev.RawBytes(s.setup.Geometry)/looksAChip
}

// endPass marks the slow state now and then: less often as the run grows, which bounds the marks.
func (s *session) endPass() {
	const marksARun = 256
	if s.slow == nil {
		return
	}
	s.slow.passes++
	if s.task.bytes() < s.markAt {
		return
	}
	s.slow.note(s.host.stats(), s.host.device)
	s.markAt = s.task.bytes() + max(blockdev.RawBytes(s.setup.Geometry)/looksAChip, int64(s.slow.last().bytes)/marksARun)
}

// drift says which slow state of the chip has not settled, or nothing.
func (s *session) drift() string {
	if s.slow == nil {
		return ""
	}
	return s.slow.drift()
}

// lastingDrift is drift, but for a looped trace it also reports a drift that outlasted the warm-up. The hot mode then moves in waves that are longer than a run.
func (s *session) lastingDrift() string {
	if s.slow != nil && s.slow.unfinished != "" && s.loopSplitsWrites() {
		return cmp.Or(s.drift(), "in the warm-up, "+s.slow.unfinished)
	}
	return s.drift()
}

// loopSplitsWrites reports whether the load is a looped trace, of whose writes the hot mode takes only some.
func (s *session) loopSplitsWrites() bool { return s.Load.replay != nil && s.slow.splitsWrites() }

// mayWarmUpFurther reports whether the chip has had fewer erases and reads than a warm-up may take.
func (s *session) mayWarmUpFurther() bool {
	return s.slow != nil && s.slow.last().erases < maxAgeingCycles*s.cycle() && max(s.slow.reads, s.host.buffered().Absorbed) < s.mostReads()
}

// hidesDrift reports whether the chip is of a kind that drifts only later, and is too young to show the drift.
func (s *session) hidesDrift() bool {
	const loopPasses, loopChips, cacheCycles = 100, 160, 64
	g, now := s.setup.Geometry, s.slow.last()
	switch {
	case !s.mayWarmUpFurther() || now.relocations == 0: // both kinds of drift come from relocation
		return false
	case s.slow.cacheOnEachDie:
		// The dies start with equal shares of the data, and it takes tens of cycles until one die keeps more.
		return now.erases < cacheCycles*s.cycle()
	case s.loopSplitsWrites():
		// The more the hot mode takes, the less is relocated, which lowers the price of entering the hot mode. On a short loop this feedback builds up slowly.
		return s.slow.passes < loopPasses && now.programs < loopChips*uint64(g.Blocks*g.Wordlines())
	}
	return false
}

// outlastDrift goes on with a warm-up until the slow state has settled. It doubles the run each time, so as not to stop at a lull.
func (s *session) outlastDrift(pass func(workload.Target) error) error {
	before := s.slow.last()
	err := s.playWhile(pass, s.hidesDrift)
	for err == nil && s.drift() != "" && s.mayWarmUpFurther() {
		s.slow.outlasted = true
		before = s.slow.last()
		s.expectErases(float64(before.erases), s.warmRate)
		err = s.playWhile(pass, func() bool { return s.slow.last().programs < 2*before.programs && s.mayWarmUpFurther() })
	}
	s.slow.unfinished = s.drift()
	if now := s.slow.last(); now.erases > before.erases {
		s.warmRate = float64(now.erases-before.erases) / float64(now.bytes-before.bytes)
	}
	return err
}

// playWhile makes passes for as long as a test holds, in whole periods of the warm-up.
func (s *session) playWhile(pass func(workload.Target) error, holds func() bool) error {
	for holds() {
		if err := s.playPeriod(pass); err != nil {
			return err
		}
	}
	return nil
}

// driftRemedy names the flag that kept a run from warming up further, if a flag did.
func (s *session) driftRemedy() string {
	switch {
	case s.mayWarmUpFurther() && s.Passes > 0:
		return "leave --passes out, so that the run can warm up further"
	case s.mayWarmUpFurther() && s.LatencyLog != nil:
		return "leave --latency-log out, so that the run can warm up further"
	}
	return "raise --passes to see where they go"
}

// startsAgain reports whether the passes so far have shown a drift that the warm-up missed, and should become a part of the warm-up.
// It asks only after a doubling of the row's own passes, so that the answer does not depend on other rows.
func (s *session) startsAgain() bool {
	if s.Passes > 0 || s.LatencyLog != nil || s.log.passes < s.driftCheckAt {
		return false
	}
	s.driftCheckAt *= 2
	return s.drift() != "" && s.mayWarmUpFurther()
}

// startAgain warms up further, and measures from the first pass.
func (s *session) startAgain() error {
	s.enter("warming up")
	s.host.after = s.wrote
	if err := s.outlastDrift(s.pass); err != nil {
		return err
	}
	s.endWarmUp()
	s.resetCounters()
	s.enter("measuring")
	return s.startMeasuring()
}
