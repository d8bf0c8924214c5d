package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev/experiment"
)

// traceFlags name a trace, and say how to read it.
type traceFlags struct {
	path   string
	format *choice[string]
}

func (f *traceFlags) bind(flags *pflag.FlagSet) {
	f.format = newChoice(false, "NAME", "", oneOf(append(experiment.TraceFormats(), "mqsim")...))
	flags.StringVar(&f.path, "trace", "", "replay a block trace from `FILE`, plain or gzipped; - is standard input")
	flags.Var(f.format, "format", "the trace's format, if it cannot be detected: "+strings.Join(experiment.TraceFormats(), ", "))
}

func (f *traceFlags) given() bool { return f.path != "" }

func (f *traceFlags) check() error {
	if !f.given() && f.format.given {
		return errors.New("--format names the format of a --trace; for output use --json")
	}
	return nil
}

// reads reports whether a file is part of the trace.
func (f *traceFlags) reads(file os.FileInfo) bool {
	source, err := os.Stat(f.path)
	return err == nil && os.SameFile(file, source)
}

func (f *traceFlags) read(cmd *cobra.Command) (_ *experiment.Load, err error) {
	source, name := cmd.InOrStdin(), "standard input"
	if f.path != "-" {
		file, openErr := os.Open(f.path)
		if openErr != nil {
			return nil, fmt.Errorf("read the trace: %w", openErr)
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		source, name = file, f.path
	}
	load, notes, err := experiment.ReadTrace(source, f.format.first())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for _, note := range notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "womfs: note:", note)
	}
	return load, nil
}
