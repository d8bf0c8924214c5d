package experiment

import (
	"cmp"
	"errors"
	"io"
	"sync/atomic"

	"github.com/womfs/womfs/balance/ici"
)

// Experiment is what all the runs of a comparison share.
type Experiment struct {
	Load *Load
	// Passes is how many passes to measure. With 0, a run goes on until its rate of erases has settled.
	Passes int
	Seed   uint64
	// Model gives the error rates; the zero value means the default model.
	Model ici.Model
	// Precondition fills the device and warms the device up first.
	Precondition bool
	// Counting runs the same placement with no cells. It is far quicker and smaller, and what needs cells is null.
	Counting bool
	// UntilWorn measures from the first write until the chip is worn out, in place of any passes. It needs an endurance.
	UntilWorn bool
	// Seeds, with UntilWorn, repeats each run with so many seeds from Seed up, for the interval of its lifetime. The stats are the first run's.
	Seeds int
	// Why has each result say what the run's erases were spent on, and how long the load's data lives.
	Why bool
	// LatencyLog, for Run, takes a line for each measured request in the format of fio's logs. It needs timing.
	LatencyLog io.Writer
	// Progress is told of the work now and then, from several goroutines.
	Progress func(Progress)
}

// Run measures one setup. The same seed gives the same result.
func (e *Experiment) Run(setup Setup) (_ *Result, err error) {
	if err := e.Fits(setup); err != nil {
		return nil, err
	}
	if e.Seeds > 1 {
		row := &Row{Setup: setup}
		err = e.Compare([]*Row{row})
		return row.Result, cmp.Or(err, row.Unfit)
	}
	s, err := e.begin(setup, e.newTask(new(atomic.Int64), setup))
	defer func() { err = errors.Join(err, s.close()) }()
	if err == nil {
		err = s.measure(e.leastPasses(setup))
	}
	if err != nil {
		return nil, err
	}
	return s.finish()
}

func (e *Experiment) leastPasses(setup Setup) int {
	if e.Passes > 0 {
		return e.Passes
	}
	return firstPasses(e.Load, setup.Code.Writes())
}
