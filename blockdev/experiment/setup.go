package experiment

import (
	"errors"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/lives"
	"github.com/womfs/womfs/blockdev/experiment/internal/merge"
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/nand"
	"github.com/womfs/womfs/blockdev/timing"
	"github.com/womfs/womfs/blockdev/wear"
)

// Setup is a chip with its code and policy.
type Setup struct {
	Code     blockdev.Code
	Geometry nand.Geometry
	Capacity int64
	Policy   blockdev.Policy

	// Timing turns the timing model on, unless it is the zero value.
	Timing timing.Params
	// QueueDepth is the requests in flight, 1 if left out. TraceArrivals goes by a trace's times instead.
	QueueDepth    int
	TraceArrivals bool
	// Rate, unless 0, has requests arrive instead at random, as a Poisson process of so many a second.
	Rate float64
	// MergeBuffer is the bytes of protected memory in front of the chip, which absorb the writes that are soon overwritten or trimmed.
	MergeBuffer int64
	// Wear turns the wear model on. Its seed and its model are the experiment's.
	Wear wear.Params
}

func (s Setup) timed() bool { return s.Timing != timing.Params{} }

// learns reports whether placement learns from the writes. Any scheme but the default may learn, and so gets as long to settle.
func (s Setup) learns() bool {
	return s.Policy.Separate || s.Policy.Hints || s.Geometry.HotCells != 0 || s.Policy.Scheme != nil
}

// openLoop reports whether requests arrive at times of their own, however busy the chip is.
func (s Setup) openLoop() bool { return s.TraceArrivals || s.Rate > 0 }

// queues reports whether requests wait in a queue or a write buffer that the load keeps full.
func (s Setup) queues() bool {
	return !s.openLoop() && (s.QueueDepth > 1 || s.Timing.WriteBuffer > 0)
}

// SameCells returns a row for each code, on the largest chip that any of the codes needs for a size.
func SameCells(size blockdev.Size, policy blockdev.Policy, codes ...blockdev.Code) (rows []*Row, err error) {
	shared := size
	shared.Usable = 0
	for _, code := range codes {
		geometry, _, err := blockdev.Plan(code, size)
		if err != nil {
			return nil, err
		}
		shared.Raw = max(shared.Raw, blockdev.RawBytes(geometry))
	}
	for _, code := range codes {
		row := &Row{Setup: Setup{Code: code, Policy: policy}}
		row.Geometry, row.Capacity, err = blockdev.Plan(code, shared)
		if err != nil {
			return nil, fmt.Errorf("give %s the same cells: %w", code.Spec(), err)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// Check returns why a setup's policy or models do not suit the experiment, whatever its code, chip and load.
func (e *Experiment) Check(s Setup) error {
	const deepest, slowest, fastest = 1 << 16, 0.01, 1e8
	switch {
	case e.Passes < 0 || e.Passes > 0 && e.UntilWorn:
		return errors.New("give 1 or more passes, or go on until worn, or neither")
	case e.UntilWorn && s.Wear.Endurance == 0:
		return errors.New("a chip with no endurance never wears out; add --endurance rated, or a number of cycles")
	case e.UntilWorn && s.Wear.ECC == 0:
		return errors.New("a block is worn out when error correction fails too often, so --until-worn needs an --ecc above 0")
	case e.Seeds < 0 || e.Seeds > mostSeeds:
		return fmt.Errorf("%d seeds are impossible; use 1 to %d", e.Seeds, mostSeeds)
	case e.Seeds > 1 && !e.UntilWorn:
		return errors.New("--seeds repeats a lifetime; add --until-worn, or drop it: erases have their interval from one run")
	case e.Seeds > 1 && e.LatencyLog != nil:
		return errors.New("a latency log is for one run; drop --seeds")
	case e.Counting && s.Wear.Errors:
		return errors.New("errors are drawn from the levels of the cells, which counting lacks; drop --counting or --errors")
	case s.MergeBuffer != 0 && s.MergeBuffer < blockSize:
		return fmt.Errorf("a merge buffer of %d bytes holds no block; use 4k or more, or none", s.MergeBuffer)
	case s.QueueDepth < 0 || s.QueueDepth > deepest:
		return fmt.Errorf("a queue depth of %d is impossible; use 1 to %d", s.QueueDepth, deepest)
	case s.Rate != 0 && !(s.Rate >= slowest && s.Rate <= fastest):
		return fmt.Errorf("a rate of %g requests a second is impossible; use %g to %g", s.Rate, slowest, fastest)
	case !s.timed() && (s.QueueDepth > 1 || s.openLoop() || e.LatencyLog != nil || s.Policy.IdleWork > 0):
		return errors.New("a queue depth, arrivals, idle work and a latency log need the timing model; add --timing femu")
	case s.TraceArrivals && s.QueueDepth > 1:
		return errors.New("requests arrive at a trace's times or from a queue, not both; drop --queue-depth")
	case s.Rate > 0 && (s.TraceArrivals || s.QueueDepth > 1):
		return errors.New("requests arrive at a --rate, at a trace's times or from a queue; give one of the three")
	case s.Policy.IdleWork > 0 && !s.openLoop():
		return errors.New("a queue never lets the chip go idle; for --idle-work add --arrivals poisson --rate N, or --arrivals trace")
	case e.Counting && s.Timing.Pulses:
		return errors.New("the pulses model goes by the rise of the cells, which counting lacks; drop one of the two")
	}
	return nil
}

// Fits returns why a setup cannot run the experiment, or nil.
func (e *Experiment) Fits(s Setup) error {
	if err := errors.Join(e.Check(s), s.Policy.Validate(s.Code), s.Policy.Fits(s.Geometry, s.Capacity), e.checkArrivals(s), e.checkWrites(s)); err != nil {
		return err
	}
	size := func(bytes int64) string { return humanize.IBytes(uint64(bytes)) }
	switch need, free := e.memory(s), availableMemory(); {
	case e.Load.DataBytes() > s.Capacity:
		return fmt.Errorf("cannot hold the data: %s of usable capacity for %s; use a larger chip, or --fill", size(s.Capacity), size(e.Load.DataBytes()))
	case s.MergeBuffer >= e.Load.requests.Footprint() && s.MergeBuffer > 0:
		return fmt.Errorf("a merge buffer of %s holds all the %s that the load writes to, so the chip would never erase; use a smaller one", size(s.MergeBuffer), size(e.Load.requests.Footprint()))
	case need > free && e.Counting:
		return fmt.Errorf("cannot fit in memory: the tables need %s and %s is available; use a smaller chip, or --limit", size(need), size(free))
	case need > free:
		return fmt.Errorf("cannot fit in memory: the chip needs %s and %s is available; --counting needs %s, and gives the same erases",
			size(need), size(free), size(e.tableMemory(s)))
	}
	_, worn, err := e.models(s)
	if err != nil || !e.UntilWorn {
		return err
	}
	sampled, err := sampleWear(worn, s)
	if err != nil {
		return err
	}
	return sampled.checkLifetime()
}

// checkWrites lets a load that writes nothing run only to time its reads.
func (e *Experiment) checkWrites(s Setup) error {
	if !e.Load.onlyReads() {
		return nil
	}
	if e.Load.replay == nil && (e.UntilWorn || !s.timed() || s.Policy.IdleWork > 0) {
		return errors.New("a workload of reads alone only takes time; lower --reads, or use --timing femu, with no --until-worn or --idle-work")
	}
	if e.Load.replay == nil {
		return nil
	}
	read := e.Load.replay.Summary
	remedy := "add --timing femu to time its reads"
	switch {
	case read.BytesRead == 0:
		remedy = "it reads nothing either"
	case e.UntilWorn:
		remedy = "it would never wear a chip out"
	case s.timed():
		return nil
	}
	return fmt.Errorf("the trace, read as %s, writes nothing: %s; if it does write, give --format or --columns", read.Format, remedy)
}

func (e *Experiment) checkArrivals(s Setup) error {
	switch t := e.Load.Trace(); {
	case !s.TraceArrivals:
		return nil
	case t == nil:
		return errors.New("a workload has no times for its requests to arrive at; use --queue-depth, or --arrivals poisson --rate N")
	case t.TimeErr != nil:
		return fmt.Errorf("%w; use --queue-depth in place of --arrivals trace", t.TimeErr)
	case *t.Duration == 0:
		return errors.New("every request of the trace has the same time; use --queue-depth in place of --arrivals trace")
	}
	return nil
}

// models returns the models of a new chip. A model that is off is nil.
func (e *Experiment) models(s Setup) (times *timing.Model, worn *wear.Model, err error) {
	if s.timed() {
		times, err = timing.New(s.Timing, s.Geometry)
		if err != nil {
			return nil, nil, err
		}
	}
	s.Wear.Seed, s.Wear.Model = e.Seed, e.Model
	if s.Wear.On() {
		worn, err = wear.New(s.Wear, s.Geometry)
	}
	return times, worn, err
}

// memory allows for the chip, and for a copy of data that is all written in parts of blocks.
func (e *Experiment) memory(s Setup) int64 {
	if e.Counting {
		return e.tableMemory(s)
	}
	return e.tableMemory(s) + s.Geometry.ImageBytes() + e.Load.DataBytes()
}

func (e *Experiment) tableMemory(s Setup) int64 {
	g := s.Geometry
	table := ftl.Memory(int(s.Capacity/blockSize), g.Blocks, g.Blocks*g.Wordlines(), !e.Counting || s.Policy.BitlineLimit > 0 || e.Model.Bitline > 0)
	if s.Policy.Scheme != nil {
		table += s.Capacity / blockSize * 8 // a guess: what SepBIT keeps of each block
	}
	table += s.twinsMemory()
	if e.Load.replay != nil && s.Policy.Placement == blockdev.ByAddress {
		table += e.Load.requests.Footprint() / blockSize * 8
	}
	buffer := s.MergeBuffer / blockSize * merge.BytesABlock
	if s.foresees() {
		table += s.Capacity/blockSize*lives.FutureBytes + buffer
	}
	if e.Why {
		table += e.Load.requests.Footprint() / blockSize * lives.CensusBytes
	}
	return table + buffer + e.Load.requests.Memory()
}

// foresees reports whether the run has to play its load ahead for the scheme.
func (s Setup) foresees() bool { return s.Policy.Scheme != nil && s.Policy.Scheme.Foresees }

// twinsMemory is the most memory for the default scheme of a chip with two modes: its twins, and the life of each block.
func (s Setup) twinsMemory() int64 {
	const bytesALife, twinsWithHints = 6, 4
	g, blocks := s.Geometry, s.Capacity/blockSize
	if s.Policy.Scheme != nil || g.HotCells == 0 {
		return 0
	}
	each := ftl.Memory(int(blocks), g.Blocks, g.Blocks*g.Wordlines(), false) + blocks*bytesALife
	if s.Policy.Hints {
		return twinsWithHints * each
	}
	return each
}
