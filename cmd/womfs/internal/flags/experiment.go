package flags

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/volumedir"
)

// Experiment is the flags of run, of compare, or of one row of a study: a plan's options, and the flags of a trace or a program.
type Experiment struct {
	Plan  *plan.Plan
	set   *pflag.FlagSet
	trace traceFlags
	exec  execFlags
}

// NewExperiment adds the flags to a set.
func NewExperiment(set *pflag.FlagSet, p *plan.Plan) *Experiment {
	f := &Experiment{Plan: p, set: set}
	for _, o := range p.Options() {
		Bind(set, p, o.Name)
	}
	f.trace.bind(set)
	f.exec.bind(set)
	return f
}

// Traced reports whether the load is a trace or a program.
func (f *Experiment) Traced() bool { return f.trace.given() || f.exec.given() }

// Command returns the command of --exec, or nothing.
func (f *Experiment) Command() string { return f.exec.program.Command }

// CheckMachine finds what this machine lacks to run the program of --exec, if there is a program.
func (f *Experiment) CheckMachine() error { return f.exec.described().Check() }

// Check finds the mistakes that show before a long trace is read, or a program is run.
func (f *Experiment) Check() error {
	if f.exec.given() && (f.trace.given() || f.set.Changed("workload") || f.set.Changed("data")) {
		return errors.New("a command brings its own requests and data; drop --trace, --workload and --data, or --exec")
	}
	if f.set.Changed("group") && !f.Traced() {
		return errors.New("--group names the files of a --trace or an --exec, and a workload has none; drop it")
	}
	_, err := groups.ParseRules(f.trace.source.Groups)
	if err != nil {
		return err
	}
	err = errors.Join(f.trace.check(), f.exec.check())
	if err != nil {
		return err
	}
	return f.Plan.Check(f.Traced())
}

// Source is a flag that names the trace or the program, or says how to read the trace or run the program.
type Source struct {
	Name   string
	Values []string
}

// Sources lists the source flags that were given.
func (f *Experiment) Sources() (sources []Source) {
	for _, name := range []string{"trace", "format", "unit", "columns", "device", "limit", "tenants", "group", "exec", "setup", "user", "fs", "mkfs-options", "mount-options", "exec-size"} {
		switch {
		case !f.set.Changed(name):
		case name == "trace":
			sources = append(sources, Source{name, f.trace.source.Paths})
		case name == "group":
			sources = append(sources, Source{name, f.trace.source.Groups})
		default:
			sources = append(sources, Source{name, []string{f.set.Lookup(name).Value.String()}})
		}
	}
	return sources
}

// SourceFlags gives the Sources as they could be typed.
func (f *Experiment) SourceFlags() (typed []string) {
	for _, source := range f.Sources() {
		for _, value := range source.Values {
			typed = append(typed, "--"+source.Name+"="+value)
		}
	}
	return typed
}

// With reads any trace, and runs use on the rows of flags that have been checked.
func (f *Experiment) With(cmd *cobra.Command, use func([]plan.Row) error) (err error) {
	var trace *experiment.Load
	switch {
	case f.exec.given():
		trace, err = f.exec.read(f.trace.source.Groups)
	case f.trace.given():
		trace, err = f.trace.read(cmd.InOrStdin())
	}
	if err != nil {
		return err
	}
	if trace != nil {
		defer func() { err = errors.Join(err, trace.Close(), f.exec.notKept) }()
		NoteTrace(cmd.ErrOrStderr(), trace)
	}
	rows, err := f.Plan.Rows(trace)
	if err != nil {
		return Mistake(err)
	}
	for i := range rows {
		rows[i].Flags = slices.Concat(f.SourceFlags(), rows[i].Flags)
	}
	return use(rows)
}

// ReadTrace reads the trace of --trace, which must not be standard input.
func (f *Experiment) ReadTrace() (*experiment.Load, error) { return f.trace.read(nil) }

// RecordOnce reads the recording of --exec at a path. If the path has no file, RecordOnce first runs the command, with from as "$OLDPWD", and keeps the recording at the path.
func (f *Experiment) RecordOnce(from, path string) (_ *experiment.Load, reused bool, err error) {
	return f.exec.readOnce(from, path, f.trace.source.Groups)
}

// NoteTrace tells how a trace was read.
func NoteTrace(stderr io.Writer, load *experiment.Load) {
	trace := load.Trace()
	for _, note := range append([]string{trace.String()}, trace.Notes...) {
		fmt.Fprintln(stderr, "womfs: note:", note)
	}
}

// Reads reports whether a file or a directory is the trace, or a part of the trace.
func (f *Experiment) Reads(file os.FileInfo) bool { return f.trace.reads(file) }

// CheckOutput finds before the runs, which can be long, that a file could not be written. An empty path is fine.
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
