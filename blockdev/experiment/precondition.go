package experiment

import (
	"math"

	"github.com/bits-and-blooms/bitset"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
	"github.com/womfs/womfs/blockdev/placement"
)

// The warm-up is measured in cycles: as many erases as the chip has blocks. Each
// round is as long as all earlier rounds together, which shows a drift too slow for equal rounds.
const (
	// minCycleErases keeps one erase more or less on a small chip from passing for a trend.
	minCycleErases = 128
	minCycles      = 4
	maxCycles      = 32
	// maxAgeingCycles is the limit while the fill is still going stale.
	maxAgeingCycles = 512
	// maxRequests ends a load that is nearly all reads, or that a merge buffer nearly all absorbs. It is a multiple of the writes of a cycle.
	maxRequests = 16 * maxCycles
	// steadyWithin is how close two rounds must be in erases a byte.
	steadyWithin = 0.01
)

// prepare brings a new device to where the measuring starts.
func (s *session) prepare() error {
	s.result.warm = s.Load.onlyReads()
	preconditions := s.Precondition && (!s.Load.onlyReads() || s.Load.mix != nil)
	s.enter("filling the chip")
	if err := s.writeOnce(s.Load.requests.Footprint(), s.Load.DataBytes()); err != nil {
		return err
	}
	if preconditions {
		if err := s.fill(); err != nil {
			return err
		}
	} else if s.Load.mayRead() && (s.timing != nil || s.setup.Wear.Errors) {
		s.host.untouched = bitset.New(uint(s.Load.requests.Footprint() / blockSize)).SetAll()
	}
	err := s.playSetUp()
	if err != nil || s.UntilWorn {
		return err
	}
	if preconditions {
		if err := s.precondition(); err != nil {
			return err
		}
	}
	s.resetCounters()
	return nil
}

func (s *session) resetCounters() {
	before := s.host.stats() // so that the reset takes the host's counts too
	s.wearBefore = s.host.device.Wear()
	s.host.device.ResetStats()
	if s.slow != nil {
		s.slow.noteReset(before)
	}
}

// playSetUp replays what came before a recording's last reset. The models of time and errors do not watch the set-up.
func (s *session) playSetUp() error {
	if s.Load.replay == nil {
		return nil
	}
	s.host.skipReads = true
	s.host.after = s.progress
	return s.Load.replay.PlaySetUp(&s.host)
}

func (s *session) precondition() (err error) {
	// Otherwise the passes would start with the queue and the buffer empty, or with idle work to catch up on.
	if (s.setup.queues() || s.setup.Policy.IdleWork > 0) && !s.Load.onlyReads() {
		s.startClock()
	}
	s.enter("warming up")
	s.slow = newSlowState(s.host.stats(), s.host.device, s.Load.replay != nil)
	pass, err := s.startLoad(workload.WarmUp)
	if err != nil {
		return err
	}
	s.result.warm, s.warmRate, err = s.warmUp(pass)
	if err != nil {
		return err
	}
	s.slow.settlingErases = s.host.stats().Erases.Total
	if err := s.outlastDrift(pass); err != nil {
		return err
	}
	s.endWarmUp()
	return nil
}

// endWarmUp counts all that came since the fill as the warm-up.
func (s *session) endWarmUp() {
	now := s.host.stats()
	s.result.Run.WarmUpBytes = s.slow.totals(now).bytes
	s.result.Run.WarmUpErases += now.Erases.Total
	if s.slow.outlasted {
		s.slow.settlingErases = s.result.Run.WarmUpErases
	}
}

// fill writes all the data but the cold. It leaves equal parts of the data at each generation, as
// a long run does. Otherwise a sequential load would use up every wordline in
// the same pass, and its erases would depend on the number of passes measured.
// A chip with two modes is filled as raw is, since its data starts uncoded.
func (s *session) fill() error {
	writes := int64(blockdev.Modes(s.setup.Code)[0].Writes())
	for left := writes; left > 0; left-- {
		if err := s.writeOnce(0, s.Load.requests.Footprint()/blockSize*left/writes*blockSize); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) writeOnce(start, end int64) error {
	for offset := start; offset < end; offset += reportBytes {
		length := min(end-offset, reportBytes)
		if err := s.host.Write(placement.NoGroup, offset, length); err != nil {
			return err
		}
		s.host.counts.Add(blockdev.Host{Writes: uint64(length / blockSize), BytesWritten: uint64(length)}) // the fill counts in a lifetime
		s.progress(length)
	}
	return nil
}

// cycle is the erases of a cycle.
func (s *session) cycle() uint64 { return uint64(max(s.setup.Geometry.Blocks, minCycleErases)) }

// cycleWrites is about the blocks that a host writes in a cycle.
func (s *session) cycleWrites() int64 {
	return int64(s.cycle()) * int64(s.setup.Geometry.Wordlines()*s.setup.Code.Writes())
}

// warmUp makes passes until the rate of erases has settled, and any queue and write buffer are full.
// It reports whether the rate settled, and the erases a byte of the last round.
func (s *session) warmUp(pass func(workload.Target) error) (steady bool, lastRate float64, err error) {
	h := &s.host
	start := h.stats()
	cycle, cycleWrites := s.cycle(), s.cycleWrites()
	h.skipReads = h.clock == nil
	var requests, writes, lookAt int64
	h.after = func(written int64) {
		requests++
		writes += (written + blockSize - 1) / blockSize
		s.wrote(written)
	}
	lastRate = math.Inf(1)
	live, limit := h.device.Live(), uint64(maxCycles)
	if s.setup.learns() { // a placement that learns drifts for longer
		limit *= 2
	}
	for cycles := uint64(1); cycles <= limit && max(requests-writes, h.buffered().Absorbed) < maxRequests*cycleWrites; {
		if err := s.playPeriod(pass); err != nil {
			return false, 0, err
		}
		if writes < lookAt {
			continue // the stats cost more than a short pass
		}
		lookAt = writes + cycleWrites/64
		now := h.stats()
		if now.Erases.Total == start.Erases.Total {
			continue
		}
		rate := float64(now.Erases.Total-start.Erases.Total) / float64(now.Host.BytesWritten-start.Host.BytesWritten)
		s.expectErases(float64(max(cycles, minCycles)*cycle)-float64(now.Erases.Total), max(rate, float64(cycle)/float64(cycleWrites*blockSize)))
		if now.Erases.Total < cycles*cycle {
			continue
		}
		before := live
		live = h.device.Live()
		switch {
		case stillAgeing(now, before, live, h.device.Wear()), awaitsLevelling(now):
			// Once the drift has stopped, two more rounds must agree.
			limit, rate = min(max(limit, 4*cycles), maxAgeingCycles), math.Inf(1)
		case s.heatIsSettling(writes):
			limit = max(limit, 4*cycles)
		case !s.queuesFull(requests, writes):
			limit = max(limit, 2*cycles)
		case cycles >= minCycles && math.Abs(rate-lastRate) <= steadyWithin*rate:
			return true, rate, nil
		}
		start, lastRate, cycles = now, rate, 2*cycles
	}
	return false, lastRate, nil
}

// playPeriod makes the passes between two looks at the erases.
func (s *session) playPeriod(pass func(workload.Target) error) error {
	for range s.warmUpPeriod() {
		if s.host.clock != nil && s.host.clock.runOut() {
			return errOutOfTime()
		}
		if err := s.host.play(pass); err != nil {
			return err
		}
		s.endPass()
	}
	return nil
}

// warmUpPeriod is the passes between two looks at the erases. See firstPasses.
func (s *session) warmUpPeriod() int {
	if s.Load.replay == nil && s.setup.Geometry.HotCells == 0 {
		return 1
	}
	return s.setup.Code.Writes()
}

// expectErases tells the progress what the rest of the warm-up and the passes will write, at a rate of erases a byte.
func (s *session) expectErases(erases, rate float64) {
	s.task.expect(capped(max(erases, 0)/rate) + s.passBytes(s.leastPasses(s.setup)))
}

// queuesFull reports whether the queue and the write buffer have been filled twice over.
func (s *session) queuesFull(requests, writes int64) bool {
	return !s.setup.queues() || requests >= 2*int64(s.setup.QueueDepth) && writes*blockSize >= 2*s.setup.Timing.WriteBuffer
}

// heatIsSettling reports whether placement learns from the writes, and the fill still makes up much of what placement has learnt.
func (s *session) heatIsSettling(writes int64) bool {
	const chipsWritten = 32 // four half-lives of the default schemes' heat
	g := s.setup.Geometry
	return s.setup.learns() && writes < chipsWritten*int64(g.Blocks*g.Wordlines())
}

// stillAgeing reports whether the blocks that have never been erased went stale so fast in
// the last round that, in ten times the run so far, those blocks would take up much of the chip's room. Cold
// data goes stale so under a skewed load, and the rate of erases stays level until the room is gone.
func stillAgeing(s blockdev.Stats, before, live, wear []int) bool {
	const rounds, muchOfTheRoom = 20, 4
	var lost, left int
	for block := range live {
		if wear[block] == 0 && live[block] > 0 {
			lost += max(before[block]-live[block], 0)
			left += live[block]
		}
	}
	room := s.Device.Wordlines - int(s.Device.UsedBytes/blockSize)
	return min(rounds*lost, left) > room/muchOfTheRoom
}

// awaitsLevelling reports whether wear levelling has yet to move the data that is never rewritten. Levelling costs nothing until the gap is reached.
func awaitsLevelling(s blockdev.Stats) bool {
	return s.Policy.WearGap > 0 && s.Erases.Min == 0 && s.Erases.Mean >= minCycles
}
