package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/blockdev/experiment"
)

const workloadPasses = 20

// loadFlags describe the requests of an experiment, and how to measure them.
type loadFlags struct {
	workload     string
	trace        traceFlags
	data         *choice[int64]
	passes       int
	seed         uint64
	precondition bool
	model        ici.Model
}

func (f *loadFlags) bind(cmd *cobra.Command) {
	f.data = newChoice(false, "SIZE", "", parseSize)
	flags := cmd.Flags()
	flags.StringVar(&f.workload, "workload", "", experiment.Workloads)
	flags.Var(f.data, "data", "how much data the workload writes to")
	f.trace.bind(flags)
	flags.IntVar(&f.passes, "passes", 0, fmt.Sprintf("measure `N` times the data (default %d), or N replays of a trace (default 1)", workloadPasses))
	flags.Uint64Var(&f.seed, "seed", 1, "the same seed gives the same output")
	flags.BoolVar(&f.precondition, "precondition", true, "fill the chip and reach a steady state before measuring")
	addModelFlags(flags, &f.model)
}

func (f *loadFlags) check(cmd *cobra.Command) error {
	switch {
	case f.trace.given() && (f.workload != "" || f.data.given):
		return errors.New("a trace brings its own requests and data; drop --workload and --data")
	case !f.trace.given() && (f.workload == "" || !f.data.given):
		return errors.New("give --workload and --data, as in --workload uniform --data 72M, or --trace FILE")
	case cmd.Flags().Changed("passes") && f.passes < 1:
		return fmt.Errorf("--passes must be 1 or more, not %d", f.passes)
	}
	return errors.Join(f.trace.check(), f.model.Validate())
}

// with runs use on the experiment that the flags describe. A trace also sizes a chip that has no size.
func (f *loadFlags) with(cmd *cobra.Command, chip *chipFlags, use func(*experiment.Experiment) error) (err error) {
	if err := f.check(cmd); err != nil {
		return usageError{err}
	}
	e := &experiment.Experiment{Passes: f.passes, Seed: f.seed, Model: f.model, Precondition: f.precondition}
	if !f.trace.given() {
		if e.Load, err = experiment.Workload(f.workload, f.data.first()); err != nil {
			return usageError{err}
		}
		if e.Passes == 0 {
			e.Passes = workloadPasses
		}
		return use(e)
	}
	if e.Load, err = f.trace.read(cmd); err != nil {
		return err
	}
	e.Passes = max(e.Passes, 1)
	chip.sizeUnlessGiven(e.Load.DataBytes())
	return errors.Join(use(e), e.Load.Close())
}
