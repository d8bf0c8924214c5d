package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev/experiment"
)

// loadFlags describe the requests of an experiment, and how to measure them.
type loadFlags struct {
	workload string
	trace    traceFlags
	data     *choice[int64]
	experiment.Experiment
}

func (f *loadFlags) bind(cmd *cobra.Command, chip *chipFlags, device deviceFlags) {
	chip.bind(cmd)
	chip.bindFill(cmd)
	device.bind(cmd.Flags())
	device.timing.bindArrivals(cmd.Flags())
	f.data = newChoice(false, "SIZE", "", parseSize)
	flags := cmd.Flags()
	flags.StringVar(&f.workload, "workload", "", experiment.Workloads)
	flags.Var(f.data, "data", "how much data the workload writes to")
	f.trace.bind(flags)
	flags.IntVar(&f.Passes, "passes", 0, "measure `N` times the data, or N replays of a trace (default until the erases have settled)")
	flags.Uint64Var(&f.Seed, "seed", 1, "the same seed gives the same output")
	flags.BoolVar(&f.Precondition, "precondition", true, "fill the chip and reach a steady state before measuring")
	flags.BoolVar(&f.Counting, "counting", false, "leave out the cells: the same programs and erases, far quicker and in far less memory")
	flags.BoolVar(&f.UntilWorn, "until-worn", false, "measure from the first write until the chip is worn out; needs --endurance")
	cmd.MarkFlagsMutuallyExclusive("passes", "until-worn")
	addModelFlags(flags, &f.Model)
}

func (f *loadFlags) check(cmd *cobra.Command) error {
	switch {
	case f.trace.given() && (f.workload != "" || f.data.given):
		return errors.New("a trace brings its own requests and data; drop --workload and --data")
	case !f.trace.given() && (f.workload == "" || !f.data.given):
		return errors.New("give --workload and --data, as in --workload uniform --data 72M, or --trace FILE")
	case cmd.Flags().Changed("passes") && f.Passes < 1:
		return fmt.Errorf("--passes must be 1 or more, not %d", f.Passes)
	}
	return errors.Join(f.trace.check(), f.Model.Validate())
}

// with runs use on the experiment that the flags describe. A trace also sizes a chip that has no size.
func (f *loadFlags) with(cmd *cobra.Command, chip *chipFlags, device deviceFlags, use func(*experiment.Experiment) error) (err error) {
	e := &f.Experiment
	if err := cmp.Or(f.check(cmd), device.check(), f.checkSetups(device)); err != nil { // before a long trace is read
		return usageError{err}
	}
	if !f.trace.given() {
		e.Load, err = experiment.Workload(f.workload, f.data.first())
		if err != nil {
			return usageError{err}
		}
		return use(e)
	}
	e.Load, err = f.trace.read(cmd)
	if err != nil {
		return err
	}
	chip.fillUnlessSized()
	return errors.Join(use(e), e.Load.Close())
}

// checkSetups fails if no combination of the flags suits the experiment.
func (f *loadFlags) checkSetups(device deviceFlags) (first error) {
	for _, p := range device.vary([]point{{}}) {
		err := f.Check(p.Setup)
		if err == nil {
			return nil
		}
		first = cmp.Or(first, err)
	}
	return first
}

// checkOutput finds before the runs, which can be long, that a file could not be written. No path is fine.
func (f *loadFlags) checkOutput(what, path string) error {
	if path == "" {
		return nil
	}
	file, err := os.Stat(path)
	switch {
	case err != nil:
		err = unix.Access(filepath.Dir(path), unix.W_OK)
	case file.IsDir():
		err = unix.EISDIR
	case f.trace.reads(file):
		err = errors.New("it is the trace")
	default:
		err = unix.Access(path, unix.W_OK)
	}
	if err != nil {
		return fmt.Errorf("cannot write the %s to %s; choose another path: %w", what, path, err)
	}
	return nil
}
