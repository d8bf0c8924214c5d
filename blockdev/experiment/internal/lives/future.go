package lives

import (
	"errors"
	"iter"
	"math"

	"github.com/womfs/womfs/blockdev/experiment/internal/merge"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
)

const (
	// horizonTimes is how far ahead the load is played, in multiples of the load's data.
	horizonTimes = 4
	// FutureBytes is the memory that a Future takes for each block of the data.
	FutureBytes = 8 + 8 + 8*horizonTimes
	// stride is how many writes the scout makes before it lets the run go on.
	stride = 1 << 10
	// mostAbsorbed is how many writes a merge buffer may absorb for each write that it passes on. With more, the horizon would take too long to reach.
	mostAbsorbed = 256

	unknown = math.MaxInt64
	// dead stands for the last write of a block whose death has been seen.
	dead = -1
)

// Future implements placement.Future. A scout plays a copy of the load a horizon ahead of the run.
// Times count the blocks that have been written to the chip, from 1. The data that is there at the start was written at 0.
type Future struct {
	deaf
	horizon int64
	// now is the time of the run's last write, and scouted is the time of the scout's last write.
	now, scouted int64
	// deaths has the time at which each block's present data dies. Coming is a ring, with the time of death of each write from now to scouted.
	deaths, coming []int64
	// last has the time of the scout's last write to each block.
	last []int64

	// buffer is the scout's copy of the run's merge buffer, or nil.
	buffer *merge.Buffer
	// scout resumes the scout, which plays until it calls pause.
	scout func() (struct{}, bool)
	stop  func()
	pause func(struct{}) bool
	// err is why the scout has ended.
	err error
}

// errStopped ends the scout's pass.
var errStopped = errors.New("the run has ended")

// NewFuture returns the future of so many blocks, of which a load writes only the first written. Call Start before the load's first write.
func NewFuture(blocks, written int64) *Future {
	f := &Future{horizon: horizonTimes * max(written, 1), deaths: make([]int64, blocks), last: make([]int64, written)}
	f.coming = make([]int64, f.horizon+stride)
	for block := range f.deaths {
		f.deaths[block] = unknown
	}
	return f
}

// Start sends the scout off. The scout's passes must make the requests that the run will, and the run must have an empty merge buffer of so many bytes, or none.
// After each pass, stalled is told whether enough of the pass has reached the chip, and ends the scouting with an error if enough never will.
func (f *Future) Start(pass func(workload.Target) error, bufferBytes int64, stalled func(reached bool) error) error {
	if bufferBytes > 0 {
		f.buffer = merge.New(bufferBytes, f.see)
	}
	f.scout, f.stop = iter.Pull(func(yield func(struct{}) bool) {
		f.pause = yield
		var err error
		for err == nil {
			scouted, absorbed := f.scouted, f.absorbed()
			err = pass(f)
			if err == nil {
				err = stalled(f.scouted-scouted > (f.absorbed()-absorbed)/mostAbsorbed)
			}
		}
		f.err = err
	})
	return f.keepAhead()
}

func (f *Future) absorbed() int64 {
	if f.buffer == nil {
		return 0
	}
	return f.buffer.Absorbed
}

// Close ends the scout.
func (f *Future) Close() {
	if f != nil && f.stop != nil {
		f.stop()
	}
}

func (f *Future) keepAhead() error {
	for f.err == nil && f.scouted < f.now+f.horizon {
		f.scout()
	}
	return f.err
}

// Advance follows a write that the run is about to make to the chip. Before Start is called, Advance does nothing.
func (f *Future) Advance(offset, length int64) error {
	if f.scout == nil {
		return nil
	}
	for block, end := workload.Touched(offset, length); block < end; block++ {
		f.now++
		f.deaths[block] = *f.comingAt(f.now)
		err := f.keepAhead()
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *Future) comingAt(time int64) *int64 { return &f.coming[time%int64(len(f.coming))] }

// Life implements placement.Future.
func (f *Future) Life(block int) int { return int(min(max(f.deaths[block]-f.now, 0), f.horizon)) }

// Horizon implements placement.Future.
func (f *Future) Horizon() int { return int(f.horizon) }

// Write takes a write of the scout.
func (f *Future) Write(group int, offset, length int64) error {
	if f.buffer != nil {
		return f.buffer.Write(group, offset, length)
	}
	return f.see(group, offset, length)
}

// see takes a write of the scout that will reach the chip.
func (f *Future) see(_ int, offset, length int64) error {
	for block, end := workload.Touched(offset, length); block < end; block++ {
		f.scouted++
		f.kill(block)
		f.last[block] = f.scouted
		*f.comingAt(f.scouted) = unknown
		if f.scouted%stride == 0 && !f.pause(struct{}{}) {
			return errStopped
		}
	}
	return nil
}

// Trim takes a trim of the scout.
func (f *Future) Trim(offset, length int64) error {
	if f.buffer != nil {
		f.buffer.Trim(offset, length)
	}
	for block, end := workload.Covered(offset, length); block < end; block++ {
		f.kill(block)
	}
	return nil
}

// kill notes that the data of the scout's last write to a block dies at the scout's time.
func (f *Future) kill(block int64) {
	switch written := f.last[block]; {
	case written == dead:
	case written > f.now:
		*f.comingAt(written) = f.scouted
	default:
		f.deaths[block] = f.scouted
	}
	f.last[block] = dead
}
