package experiment

import (
	"bufio"
	"cmp"
	"errors"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/lives"
	"github.com/womfs/womfs/blockdev/experiment/internal/merge"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
)

// session is a run under way. It can be measured further until it is finished.
type session struct {
	*Experiment
	setup  Setup
	host   host
	cells  *cells        // nil when counting
	timing *timing.Model // timing and wear are each nil if that model is off
	wear   *wear.Model
	// codeWear is set if the chip has an endurance.
	codeWear codeWear
	task     *task

	result     Result
	warmRate   float64 // erases a byte at the end of the warm-up
	wearBefore []int
	pass       func(workload.Target) error
	// foreseen makes all the passes of a scheme that foresees.
	foreseen func(workload.Target) error
	// bufferedBefore is what the merge buffer had counted when the measuring started.
	bufferedBefore merge.Counts
	log            passLog
	history        history
	reads          int64 // measured requests that write nothing
	// usedByWritten sums up the data on the device after each measured request, times the bytes that the request wrote.
	usedByWritten float64

	slow *slowState // nil without a warm-up
	// The slow state is next sampled and marked at so many bytes written, and next judged at driftCheckAt passes.
	sampleAt, markAt int64
	driftCheckAt     int
}

// begin makes the device, and brings it to where the measuring starts. Close the session even if begin fails.
func (e *Experiment) begin(setup Setup, t *task) (s *session, err error) {
	t.expect(e.leastBytes(setup)) // again, if the row starts again
	s = &session{Experiment: e, setup: setup, task: t}
	if err := s.makeDevice(); err != nil {
		return s, err
	}
	data := e.Load.DataBytes()
	s.result.Run = Method{
		Workload: e.Load.requests.Name(), DataBytes: data, ColdBytes: e.Load.cold, Seed: e.Seed, Fill: float64(data) / float64(setup.Capacity), Trace: e.Load.Trace(),
	}
	if e.Load.mix != nil {
		s.result.Run.ReadShare = new(e.Load.mix.Reads / 100)
		s.result.Run.RequestBytes = new(e.Load.mix.RequestBytes)
	}
	if e.Load.replay != nil && !e.Load.onlyReads() {
		s.result.Run.OverwriteShare = new(e.Load.replay.Overwrites)
		s.result.Run.FSAmplification = e.Load.fsAmplification()
	}
	s.wearBefore = make([]int, setup.Geometry.Blocks)
	if err := s.prepare(); err != nil {
		return s, s.unlessWornOut(err)
	}
	return s, s.startMeasuring()
}

func (s *session) makeDevice() (err error) {
	g := s.setup.Geometry
	s.setup.Policy.Seed = s.Seed
	s.timing, s.wear, err = s.models(s.setup)
	if err != nil {
		return err
	}
	if s.setup.Wear.Endurance != 0 {
		s.codeWear, err = sampleWear(s.wear, s.setup)
		if err != nil {
			return err
		}
		s.result.noLifetime = s.codeWear.checkLifetime()
	}
	config := blockdev.Config{
		Code: s.setup.Code, Capacity: s.setup.Capacity, Policy: s.setup.Policy, CallerCounts: true, Timing: s.timing, Wear: s.wear,
	}
	if s.setup.Policy.Placement == blockdev.ByAddress && s.Load.replay != nil {
		s.host.addresses = s.Load.replay.Addresses()
		config.Addresses = s.host.addresses
		s.result.crowding = s.host.addresses.crowding(s.Load.DataBytes()/blockSize, g.AllDies())
	}
	if s.Why || s.setup.Policy.Hints || s.setup.Policy.Scheme != nil {
		config.Groups = s.Load.requests
	}
	if s.setup.foresees() {
		s.host.future = lives.NewFuture(s.setup.Capacity/blockSize, s.Load.requests.Footprint()/blockSize)
		config.Future = s.host.future
	}
	s.host.idles = s.setup.Policy.IdleWork > 0
	if s.Counting {
		s.host.device, err = blockdev.NewCounting(g, config)
		return err
	}
	chip, err := nand.NewInMemory(g)
	if err != nil {
		return err
	}
	device, err := blockdev.New(chip, config)
	if err != nil {
		return errors.Join(err, chip.Close())
	}
	s.cells = newCells(device, s.Load.DataBytes(), s.Seed)
	s.host.device = s.cells
	s.cells.uncorrected = s.setup.Wear.Errors && s.setup.Wear.ECC == 0
	return nil
}

func (s *session) startClock() {
	if s.host.clock == nil {
		s.host.clock = newClock(s.timing, s.setup, s.result.Run.Trace, s.Seed)
		s.host.request = &s.host.clock.request
	}
}

func (s *session) startMeasuring() (err error) {
	s.host.skipReads, s.host.stored = false, 0
	if s.timing == nil {
		s.host.request = new(timing.Request)
	} else {
		s.startClock()
		s.host.clock.restart()
		if s.LatencyLog != nil {
			s.host.clock.log = &latencyLog{out: bufio.NewWriter(s.LatencyLog)}
		}
	}
	s.log = newPassLog(s.setup.Code.Writes())
	s.reads = 0
	s.usedByWritten = 0
	s.driftCheckAt = s.leastPasses(s.setup)
	s.bufferedBefore = s.host.buffered()
	s.history = newHistory(s.Load.requests.PassBytes(), s.sample)
	s.host.after = func(written int64) {
		if written == 0 {
			s.reads++
		}
		s.wrote(written)
		s.history.add(written)
		s.usedByWritten += float64(float64(s.host.device.UsedBytes()) * float64(written)) // the conversion rules out a fused multiply
	}
	s.pass, err = s.startLoad(workload.Measured)
	return err
}

// unlessWornOut notes the end of the chip's life, which ends a run and is no failure.
func (s *session) unlessWornOut(err error) error {
	s.result.wornOut = errors.Is(err, blockdev.ErrWornOut)
	if s.result.wornOut {
		return nil
	}
	return err
}

// measure makes passes until there are at least so many, and then doubles the passes until the erases have settled.
func (s *session) measure(least int) error {
	passes := least
	s.enter("measuring")
	defer s.task.expect(0)
	for !s.result.wornOut {
		if s.log.passes >= passes && !s.UntilWorn {
			if s.Passes > 0 || s.settled() || s.givenUp() {
				break
			}
			passes *= 2
		}
		if c := s.host.clock; c != nil && c.runOut() {
			if s.Passes > 0 || s.UntilWorn {
				return errOutOfTime()
			}
			break
		}
		if !s.UntilWorn {
			s.task.expect(s.passBytes(passes-s.log.passes) + s.task.unreported)
		}
		err := s.host.play(s.pass)
		if err != nil {
			return s.unlessWornOut(err)
		}
		if s.host.clock != nil && s.host.clock.request.Arrival > lastMoment && s.setup.Rate > 0 { // the arrivals have stopped at the clock's end
			return errOutOfTime()
		}
		s.log.add(s.mark)
		s.endPass()
		s.host.skipReads = s.timing == nil && !s.setup.Wear.Errors // one pass checks what reads return
		if s.startsAgain() {
			if err := s.startAgain(); err != nil {
				return s.unlessWornOut(err)
			}
			passes = least
		}
	}
	return nil
}

func (s *session) mark() mark {
	m := mark{passes: s.log.passes, erases: s.host.stats().Erases.Total}
	if c := s.host.clock; c != nil {
		m.reads, m.writes, m.backlog = c.reads, c.writes, c.model.Backlog()
	}
	return m
}

func (s *session) sample() Sample {
	now := s.host.stats()
	sample := Sample{HostBytes: now.Host.BytesWritten, Programs: now.Programs.Total, Erases: now.Erases.Total, GoodBlocks: now.Device.EraseBlocks}
	if now.Hot.EraseBlocks != nil {
		sample.HotBlocks = *now.Hot.EraseBlocks
		sample.HotErases = *now.Hot.Erases
	}
	copy(sample.BlocksByStep[:], now.StepDown.EraseBlocks)
	if now.Wear.Mean != nil {
		sample.GoodBlocks -= *now.Wear.RetiredBlocks
		sample.ErrorRate = s.codeWear.rate(*now.Wear.Mean, now.Wear.BitlineRise)
	}
	if c := s.host.clock; c != nil {
		sample.Time = c.request.Arrival - c.origin
		sample.Slowest = c.slowest
		c.slowest = 0
	}
	return sample
}

// finish takes the figures, and reads everything back.
func (s *session) finish() (_ *Result, err error) {
	r := &s.result
	if s.pass != nil {
		r.History = s.history.end()
	}
	if c := s.host.clock; c != nil {
		s.finishTiming(c)
		if c.log != nil {
			err = c.log.close()
		}
	}
	r.Stats = s.host.stats()
	r.Run.Passes = s.log.passes
	if written := s.history.total; written > 0 {
		r.Run.MeanFill = new(s.usedByWritten / float64(written) / float64(s.setup.Capacity))
	}
	if s.setup.MergeBuffer > 0 {
		s.reportBuffer(r)
	}
	r.hintsWarning = s.hintsWarning(r)
	if s.Why {
		var whyErr error
		r.Why, whyErr = s.explain()
		err = errors.Join(err, whyErr)
	}
	r.BlockErases = s.host.device.Wear()
	r.ApplyModel(cmp.Or(s.Model, ici.DefaultModel()))
	for block, before := range s.wearBefore {
		r.BlockErases[block] -= before
	}
	if s.wear != nil {
		r.ErrorLimit = s.wear.Limit()
	}
	if s.setup.Wear.Errors && s.pass != nil {
		r.undrawn = r.Host.BytesRead - min(s.host.stored, r.Host.BytesRead)
	}
	if s.setup.Wear.Errors && r.Wear.Mean != nil {
		const unseen = 1e-12 // no run reads enough cells to draw an error at a lower rate
		r.errorGrowth = s.codeWear.rate(*r.Wear.Mean, r.Wear.BitlineRise) / max(s.codeWear.rate(*r.Wear.Age, r.Wear.BitlineRise), unseen)
	}
	r.ownRatings = s.setup.Wear.Ratings != wear.Ratings{} && s.setup.Wear.Endurance != wear.Rated
	r.asked = s.Passes > 0 && !s.givenUp() // past the point of giving up, leaving out --passes would measure less, and is no remedy
	r.untilWorn = s.UntilWorn
	r.onlyReads = s.Load.onlyReads()
	r.settled = s.settled()
	r.drift = s.lastingDrift()
	r.driftRemedy = s.driftRemedy()
	r.warm = r.warm || s.agrees(r.Stats, steadyWithin) // the passes are one more round
	r.Run.Steady = r.steadyErases() && r.unsteadyTime == "" && r.grownErrors() == ""
	if half, _, ok := s.margin(r.Erases.Total); ok && !r.wornOut && !s.Load.onlyReads() {
		r.Run.ErasesInterval = &[2]float64{max(float64(r.Erases.Total)-half, 0), float64(r.Erases.Total) + half}
	}
	err = errors.Join(err, s.readBack(r))
	return new(*r), err // a copy, which does not keep the session alive
}

// readBack checks all the data. If errors are drawn, readBack then reads the data as the host would, and counts the errors.
func (s *session) readBack(r *Result) error {
	if s.cells == nil {
		return nil
	}
	s.enter("reading back")
	h := host{device: s.cells}
	if err := h.Read(0, r.Run.DataBytes); err != nil || !s.setup.Wear.Errors {
		return err
	}
	h.request = new(timing.Request)
	err := h.Read(0, r.Run.DataBytes)
	r.Errors = s.cells.Stats().Errors
	return err
}

func (s *session) close() error {
	if s == nil {
		return nil
	}
	s.host.future.Close()
	if s.cells == nil {
		return nil
	}
	return s.cells.Close()
}
