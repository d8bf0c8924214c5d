package experiment

import (
	"bufio"
	"cmp"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
	"github.com/womfs/womfs/blockdev/internal/counting"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
)

// The phases of a load. Each has its own requests, so every code is measured on the same ones.
const (
	warmUpPhase = iota
	measuredPhase
)

// session is a run under way. It can be measured further until it is finished.
type session struct {
	*Experiment
	setup  Setup
	host   host
	cells  *cells        // nil when counting
	timing *timing.Model // each nil if off
	wear   *wear.Model

	result     Result
	warmRate   float64 // erases a byte at the end of the warm-up
	wearBefore []int
	pass       func(workload.Target) error
	log        passLog
	history    history
	unreported int64
	reads      int64 // and other requests of the measured passes that write nothing
}

// begin makes the device, and brings it to where the measuring starts. Close the session even if that fails.
func (e *Experiment) begin(setup Setup) (s *session, err error) {
	s = &session{Experiment: e, setup: setup, log: newPassLog(setup.Code.Writes())}
	if err := s.makeDevice(); err != nil {
		return s, err
	}
	data := e.Load.DataBytes()
	s.result.Run = Method{
		Workload: e.Load.requests.Name(), DataBytes: data, Seed: e.Seed, Fill: float64(data) / float64(setup.Capacity), Trace: e.Load.Trace(),
	}
	s.wearBefore = make([]int, setup.Geometry.Blocks)
	if e.Precondition {
		if err := s.precondition(); err != nil {
			return s, s.unlessWornOut(err)
		}
	}
	s.startMeasuring()
	return s, nil
}

func (s *session) makeDevice() (err error) {
	g := s.setup.Geometry
	s.setup.Policy.Seed = s.Seed
	if s.timing, s.wear, err = s.models(s.setup); err != nil {
		return err
	}
	if s.Counting {
		s.host.device, err = counting.New(s.setup.placement(), s.timing)
		return err
	}
	chip, err := nand.NewInMemory(g)
	if err != nil {
		return err
	}
	device, err := blockdev.New(chip, blockdev.Config{
		Code: s.setup.Code, Capacity: s.setup.Capacity, Policy: s.setup.Policy, CallerCounts: true, Timing: s.timing, Wear: s.wear,
	})
	if err != nil {
		return errors.Join(err, chip.Close())
	}
	s.cells = newCells(device, s.Load.DataBytes(), s.Seed)
	s.host.device, s.cells.uncorrected = s.cells, s.setup.Wear.Errors && s.setup.Wear.ECC == 0
	return nil
}

func (s *session) precondition() (err error) {
	if err := fill(&s.host, s.Load.DataBytes(), s.setup.Code.Writes()); err != nil || s.UntilWorn {
		return err
	}
	filled, period := s.host.counts.BytesWritten, 1
	if s.Load.replay != nil { // see firstPasses
		period = s.setup.Code.Writes()
	}
	if s.result.warm, s.warmRate, err = warmUp(&s.host, s.Load.requests.Start(s.Seed, warmUpPhase), period, s.progress); err != nil {
		return err
	}
	warm := s.host.stats()
	s.result.Run.WarmUpBytes, s.result.Run.WarmUpErases, s.wearBefore = warm.Host.BytesWritten-filled, warm.Erases.Total, s.host.device.Wear()
	s.host.device.ResetStats()
	return nil
}

func (s *session) startMeasuring() {
	s.pass = s.Load.requests.Start(s.Seed, measuredPhase)
	s.history = newHistory(s.Load.requests.PassBytes(), s.sample)
	s.host.after = func(written int64) {
		if written == 0 {
			s.reads++
		}
		s.progress(written)
		s.history.add(written)
	}
	s.host.skipReads, s.host.stored, s.host.request = false, 0, new(timing.Request)
	if s.timing == nil {
		return
	}
	c := &clock{model: s.timing, depth: max(s.setup.QueueDepth, 1), random: rand.New(rand.NewPCG(s.Seed, 2<<32))}
	if s.host.clock, s.host.request = c, &c.request; s.setup.TraceArrivals {
		t := s.result.Run.Trace // the next pass follows after the mean gap
		c.period = *t.Duration + *t.Duration/time.Duration(t.Reads+t.Writes+t.Trims-1)
	}
	if s.LatencyLog != nil {
		c.log = &latencyLog{out: bufio.NewWriter(s.LatencyLog)}
	}
}

// unlessWornOut notes the end of the chip's life, which ends a run and is no failure.
func (s *session) unlessWornOut(err error) error {
	if s.result.wornOut = errors.Is(err, blockdev.ErrWornOut); s.result.wornOut {
		return nil
	}
	return err
}

// measure makes passes until there are at least so many, and then doubles them until the erases have settled.
func (s *session) measure(passes int) error {
	for !s.result.wornOut {
		if s.log.passes >= passes && !s.UntilWorn {
			if s.Passes > 0 || s.settled() || s.hopeless() {
				break
			}
			passes *= 2
		}
		if c := s.host.clock; c != nil && c.runOut() {
			if s.Passes > 0 || s.UntilWorn {
				return errors.New("the passes take over 100 years of modelled time, which is more than its clock holds; make the run shorter")
			}
			break
		}
		if err := s.pass(&s.host); err != nil {
			return s.unlessWornOut(err)
		}
		if c := s.host.clock; c != nil {
			c.passStart += c.period
		}
		s.log.add(func() uint64 { return s.host.stats().Erases.Total })
		s.host.skipReads = s.timing == nil && !s.setup.Wear.Errors // the first pass has checked them
	}
	return nil
}

func (s *session) sample() Sample {
	now := s.host.stats()
	sample := Sample{HostBytes: now.Host.BytesWritten, Programs: now.Programs.Total, Erases: now.Erases.Total, GoodBlocks: now.Device.EraseBlocks}
	if now.Wear.Mean != nil {
		sample.GoodBlocks -= *now.Wear.RetiredBlocks
		sample.ErrorRate = s.wear.Rate(now.ICI.AdjacentDifferences, *now.Wear.Mean)
	}
	if c := s.host.clock; c != nil {
		sample.Time, sample.Slowest, c.slowest = c.request.Arrival, c.slowest, 0
	}
	return sample
}

func (s *session) progress(written int64) {
	if s.unreported += written; s.unreported < 64<<20 || s.Progress == nil {
		return
	}
	p := Progress{Spec: s.setup.Code.Spec(), Written: s.unreported}
	if s.unreported = 0; s.UntilWorn {
		now := s.host.stats()
		p.Life = min(*now.Wear.Mean/s.wear.Lifespan(now.ICI.AdjacentDifferences), 1)
	}
	s.Progress(p)
}

// finish takes the figures, and reads everything back.
func (s *session) finish() (_ *Result, err error) {
	r := &s.result
	if s.pass != nil {
		r.History = s.history.end()
	}
	if c := s.host.clock; c != nil {
		if r.timed(s.setup, c); c.log != nil {
			err = c.log.close()
		}
	}
	r.Stats, r.BlockErases, r.Run.Passes = s.host.stats(), s.host.device.Wear(), s.log.passes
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
	r.asked, r.untilWorn, r.settled = s.Passes > 0, s.UntilWorn, s.settled()
	r.warm = r.warm || s.agrees(r.Stats, steadyWithin) // the passes are one more round
	r.Run.Steady = r.warm && r.settled && !r.wornOut
	if half, _, ok := s.margin(r.Erases.Total); ok && !r.wornOut {
		r.Run.ErasesInterval = &[2]float64{max(float64(r.Erases.Total)-half, 0), float64(r.Erases.Total) + half}
	}
	err = errors.Join(err, s.readBack(r))
	return new(*r), err // a copy, which does not keep the session alive
}

// readBack checks all the data. If errors are drawn, it then reads it as the host would, and counts those.
func (s *session) readBack(r *Result) error {
	if s.cells == nil {
		return nil
	}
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
	if s == nil || s.cells == nil {
		return nil
	}
	return s.cells.Close()
}
