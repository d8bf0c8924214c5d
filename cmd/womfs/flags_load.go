package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/cmd/womfs/internal/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/trace"
	"github.com/womfs/womfs/cmd/womfs/internal/workload"
)

const workloadPasses = 20

// loadFlags describe the requests of an experiment, and how to measure them.
type loadFlags struct {
	workload, trace string
	format          *choice[string]
	data            *choice[int64]
	passes          int
	seed            uint64
	precondition    bool
	model           ici.Model
}

func (f *loadFlags) bind(cmd *cobra.Command) {
	f.data = newChoice(false, "SIZE", "", parseSize)
	f.format = newChoice(false, "NAME", "", oneOf(append(trace.Formats(), "mqsim")...))
	flags := cmd.Flags()
	flags.StringVar(&f.workload, "workload", "", workload.Kinds)
	flags.Var(f.data, "data", "how much data the workload writes to")
	flags.StringVar(&f.trace, "trace", "", "replay a block trace from `FILE`, plain or gzipped; - is standard input")
	flags.Var(f.format, "format", "the trace's format, if it cannot be detected: "+strings.Join(trace.Formats(), ", "))
	flags.IntVar(&f.passes, "passes", 0, fmt.Sprintf("measure `N` times the data (default %d), or N replays of a trace (default 1)", workloadPasses))
	flags.Uint64Var(&f.seed, "seed", 1, "the same seed gives the same output")
	flags.BoolVar(&f.precondition, "precondition", true, "fill the chip and reach a steady state before measuring")
	addModelFlags(flags, &f.model)
}

func (f *loadFlags) check(cmd *cobra.Command) error {
	switch {
	case f.trace != "" && (f.workload != "" || f.data.given):
		return errors.New("a trace brings its own requests and data; drop --workload and --data")
	case f.trace == "" && (f.workload == "" || !f.data.given):
		return errors.New("give --workload and --data, as in --workload uniform --data 72M, or --trace FILE")
	case f.trace == "" && f.format.given:
		return errors.New("--format names the format of a --trace; for output use --json")
	case cmd.Flags().Changed("passes") && f.passes < 1:
		return fmt.Errorf("--passes must be 1 or more, not %d", f.passes)
	}
	return f.model.Validate()
}

// with runs use on the experiment that the flags describe. A trace also sizes a chip that has no size.
func (f *loadFlags) with(cmd *cobra.Command, chip *chipFlags, use func(*experiment.Experiment) error) (err error) {
	if err := f.check(cmd); err != nil {
		return usageError{err}
	}
	e := &experiment.Experiment{Passes: f.passes, Seed: f.seed, Model: f.model, Precondition: f.precondition}
	if f.trace == "" {
		if e.Load, err = workload.New(f.workload, f.data.first()); err != nil {
			return usageError{err}
		}
		if e.Passes == 0 {
			e.Passes = workloadPasses
		}
		return use(e)
	}
	replay, err := f.readTrace(cmd)
	if err != nil {
		return err
	}
	for _, note := range replay.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "womfs: note:", note)
	}
	e.Load, e.Passes = replay, max(e.Passes, 1)
	chip.sizeUnlessGiven(replay.Footprint())
	return errors.Join(use(e), replay.Close())
}

func (f *loadFlags) readTrace(cmd *cobra.Command) (_ *workload.Replay, err error) {
	source, name := cmd.InOrStdin(), "standard input"
	if f.trace != "-" {
		file, openErr := os.Open(f.trace)
		if openErr != nil {
			return nil, fmt.Errorf("read the trace: %w", openErr)
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		source, name = file, f.trace
	}
	// No chip is smaller than its data, and the check for wrong data may need a copy.
	replay, err := workload.ReadTrace(source, f.format.first(), experiment.AvailableMemory()/2)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return replay, nil
}
