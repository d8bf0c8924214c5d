package flags

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/internal/volumedir"
)

// Experiment is the flags of run and compare: the requests, how to measure them, and on what.
type Experiment struct {
	workload string
	trace    traceFlags
	exec     execFlags
	data     *choice[int64]
	cold     *choice[float64]
	reads    *choice[float64]
	request  *choice[int64]
	chip     *Chip
	device   Device
	method   experiment.Experiment
	// workloads has those that have been made, so that rows share them.
	workloads map[workloadKey]*experiment.Load
}

type workloadKey struct {
	data int64
	mix  experiment.Mix
}

// NewExperiment returns the defaults of run, or those of compare for a sweep.
func NewExperiment(names Names, sweep bool) *Experiment {
	f := &Experiment{data: newChoice(false, "SIZE", "", parseSize), cold: newChoice(false, "PERCENT", "0", parseCold), chip: NewChip(names, sweep), device: NewDevice(names, sweep)}
	f.reads = newChoice(sweep, "PERCENT", "0", parsePercent)
	f.request = newChoice(sweep, "SIZE", "4k", parseSize)
	f.workloads = map[workloadKey]*experiment.Load{}
	if sweep {
		f.chip.code.values = []string{"raw", "imbalance"}
		f.chip.code.text = f.chip.code.values
	}
	return f
}

// Bind adds the flags to a command, under their headings.
func (f *Experiment) Bind(cmd *cobra.Command) {
	set := cmd.Flags()
	set.StringVar(&f.workload, "workload", "", "make up requests of this `KIND`: moving:THETA, "+experiment.Workloads)
	set.Var(f.data, "data", "how much data the workload writes to")
	set.Var(f.reads, "reads", "share of the workload's requests that are reads")
	set.Var(f.request, "request-size", "size of each of its requests")
	set.Var(f.cold, "cold", "share of the data that is written once and never again: a part of --data, or added to a trace's")
	f.trace.bind(set)
	f.exec.bind(set)
	set.BoolVar(&f.method.Counting, "counting", false, "leave out the cells: the same programs and erases, far quicker and in far less memory")
	set.IntVar(&f.method.Passes, "passes", 0, "measure `N` times the data in writes, or N replays of a trace (default until the erases have settled)")
	set.Uint64Var(&f.method.Seed, "seed", 1, "the same `N` gives the same output")
	set.BoolVar(&f.method.Precondition, "precondition", true, "fill the chip and reach a steady state before measuring")
	f.trace.bindReading(set)
	Heading(set, "Load")

	f.chip.bindSizes(cmd, f.chip.names.codeSyntax())
	f.chip.bindFill(cmd)
	f.chip.bindShape(cmd)
	Heading(set, "Chip")

	f.device.policy.bind(set)
	Heading(set, "Policy")

	f.device.timing.bindSwitch(set)
	f.device.timing.bindArrivals(set)
	f.device.timing.bindTimes(set)
	Heading(set, "Time")

	f.device.wear.bindSwitch(set)
	set.BoolVar(&f.method.UntilWorn, "until-worn", false, "measure from the first write until the chip is worn out; needs --endurance")
	set.IntVar(&f.method.Seeds, "seeds", 1, "with --until-worn, run `N` times from --seed up, and give the mean lifetime with its interval")
	f.device.wear.bindModel(set, &f.method.Model)
	cmd.MarkFlagsMutuallyExclusive("passes", "until-worn")
	Heading(set, "Wear")
}

// LogLatencies notes that a latency log is wanted, so that With checks that there is a timing model.
func (f *Experiment) LogLatencies() { f.method.LatencyLog = io.Discard }

func (f *Experiment) check(cmd *cobra.Command) error {
	switch {
	case f.exec.given() && (f.trace.given() || f.workload != "" || f.data.given):
		return errors.New("a command brings its own requests and data; drop --trace, --workload and --data")
	case f.trace.given() && (f.workload != "" || f.data.given):
		return errors.New("a trace brings its own requests and data; drop --workload and --data")
	case f.workload == "" && (f.reads.given || f.request.given):
		return errors.New("--reads and --request-size are for a --workload; a trace or a command has its own requests")
	case f.chip.sizesData() && (f.workload == "" || f.data.given):
		return errors.New("--raw-size and --fill together size the data of a --workload; drop one of them, or --data")
	case !f.trace.given() && !f.exec.given() && (f.workload == "" || !f.data.given && !f.chip.sizesData()):
		return errors.New("give --workload and --data, as in --workload uniform --data 72M, or --trace FILE, or --exec COMMAND")
	case cmd.Flags().Changed("passes") && f.method.Passes < 1:
		return fmt.Errorf("--passes must be 1 or more, not %d", f.method.Passes)
	case f.method.Seeds < 1:
		return fmt.Errorf("--seeds must be 1 or more, not %d", f.method.Seeds)
	}
	return errors.Join(f.trace.check(), f.exec.check(), f.method.Model.Validate())
}

// With runs use on the experiment that the flags describe. A trace or a command also sizes a chip that has no size.
func (f *Experiment) With(cmd *cobra.Command, use func(*experiment.Experiment) error) (err error) {
	e := &f.method
	if err := cmp.Or(f.check(cmd), f.device.Check(), f.checkSetups()); err != nil { // before a long trace is read
		return Mistake(err)
	}
	if f.workload != "" {
		e.Load, err = f.firstWorkload()
		if err != nil {
			return Mistake(err)
		}
		return use(e)
	}
	read := f.trace.read
	if f.exec.given() {
		read = f.exec.read
	}
	e.Load, err = read(cmd)
	if err != nil {
		return err
	}
	e.Load.AddCold(int64(float64(e.Load.DataBytes()) * f.cold.first() / (100 - f.cold.first())))
	trace := e.Load.Trace()
	for _, note := range append([]string{trace.String()}, trace.Notes...) {
		fmt.Fprintln(cmd.ErrOrStderr(), "womfs: note:", note)
	}
	f.chip.fillUnlessSized()
	return errors.Join(use(e), e.Load.Close(), f.exec.notKept)
}

// firstWorkload is the load of run, and of the first row of compare.
func (f *Experiment) firstWorkload() (*experiment.Load, error) {
	if !f.chip.sizesData() {
		return f.newWorkload(f.data.first(), f.varyMix([]point{{}})[0].mix)
	}
	rows, err := f.Rows(blockdev.BlockSize)
	if err != nil {
		return nil, err
	}
	if rows[0].Load == nil {
		return nil, fmt.Errorf("the first code cannot size the data: %w", rows[0].Unfit)
	}
	return rows[0].Load, nil
}

// newWorkload returns the workload over some bytes of data, the cold ones among them.
func (f *Experiment) newWorkload(data int64, mix experiment.Mix) (*experiment.Load, error) {
	key := workloadKey{data, mix}
	if load := f.workloads[key]; load != nil {
		return load, nil
	}
	cold := int64(float64(data)*f.cold.first()/100) / blockdev.BlockSize * blockdev.BlockSize
	load, err := mix.Workload(f.workload, data-cold)
	if err != nil {
		return nil, err
	}
	load.AddCold(cold)
	f.workloads[key] = load
	return load, nil
}

func (f *Experiment) varyMix(points []point) []point {
	points = vary(points, "reads", f.reads, func(p *point, percent float64) { p.mix.Reads = percent })
	return vary(points, "request-size", f.request, func(p *point, bytes int64) { p.mix.RequestBytes = bytes })
}

func parseCold(text string) (float64, error) {
	percent, err := parsePercent(text)
	if err == nil && !(percent >= 0 && percent <= 99.9) {
		return 0, errors.New("use a percentage from 0 to 99.9, as in 80")
	}
	return percent, err
}

// Command returns that of --exec, or nothing.
func (f *Experiment) Command() string { return f.exec.program.Command }

// checkSetups fails if no combination of the flags suits the experiment.
func (f *Experiment) checkSetups() (first error) {
	for _, p := range f.device.vary([]point{{}}) {
		err := f.method.Check(p.Setup)
		if err == nil {
			return nil
		}
		first = cmp.Or(first, err)
	}
	return first
}

// CheckOutput finds before the runs, which can be long, that a file could not be written. No path is fine.
func (f *Experiment) CheckOutput(what, path string) error {
	if path == "" {
		return nil
	}
	file, err := os.Stat(path)
	switch inVolume := volumedir.CheckOutside(path); {
	case inVolume != nil:
		err = inVolume
	case f.exec.keeps(path):
		err = errors.New("it is the recording")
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
