package study

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/dustin/go-humanize"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
)

// mostBytes keeps a trace that is given by mistake out of memory.
const mostBytes = 1 << 20

// mostRuns bounds a study's cells times their seeds, since every result stays in memory for the report.
const mostRuns = 5000

// Study is a file in which no mistake has been found.
type Study struct {
	Path, Text string
	// Plots has the keys that the file asks to have plotted, or is nil.
	Plots []string

	loads []*load
	// swept has the keys of the sweep.
	swept []string
}

// load is a load of the file, with its cells in a group for each point of the sweep.
type load struct {
	*section
	groups [][]*cell
	// trace is nil until it has been read, and for a workload.
	trace *experiment.Load
	rows  []plan.Row
}

// source has the flags of the load's trace or program, which all its cells share.
func (l *load) source() *flags.Experiment { return l.groups[0][0].flags }

// Read reads a study, and finds the mistakes that show without reading a trace or running anything.
func Read(path string, names plan.Names) (*Study, error) {
	text, err := readText(path)
	if err != nil {
		return nil, fmt.Errorf("read the study: %w", err)
	}
	s := &Study{Path: path, Text: string(text)}
	err = s.prepare(text, names)
	if err != nil {
		return nil, flags.Mistake(s.located(err))
	}
	return s, nil
}

// readText undoes the UTF-16 and the byte-order marks of Windows.
func readText(path string) (_ []byte, err error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, in.Close()) }()
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(in, unicode.BOMOverride(transform.Nop)), mostBytes+1))
	if len(text) > mostBytes {
		return nil, fmt.Errorf("%s has more than %s, as no study does; a trace goes under a study's loads", path, humanize.IBytes(mostBytes))
	}
	return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), err
}

// located puts the file and any line in front of an error, as a compiler does.
func (s *Study) located(err error) error {
	if at, ok := errors.AsType[lineError](err); ok {
		return fmt.Errorf("%s, line %d: %w", s.Path, at.line, err)
	}
	return fmt.Errorf("%s: %w", s.Path, err)
}

func (s *Study) prepare(text []byte, names plan.Names) error {
	f, err := parse(text)
	if err != nil {
		return err
	}
	err = f.checkSize()
	if err != nil {
		return err
	}
	err = f.checkEntries(names)
	if err != nil {
		return err
	}
	f.resolveTraces(filepath.Dir(s.Path))
	for _, e := range f.plots {
		s.Plots = append(s.Plots, e.key)
	}
	for _, e := range f.sweep.entries {
		s.swept = append(s.swept, e.key)
	}
	var cells []*cell
	for i := range f.loads {
		l := &load{section: &f.loads[i]}
		l.groups, err = f.groups(l.section, names)
		if err != nil {
			return err
		}
		for _, group := range l.groups {
			err = cmp.Or(err, f.checkPlots(group))
		}
		if err != nil {
			return err
		}
		s.loads = append(s.loads, l)
		cells = append(cells, slices.Concat(l.groups...)...)
	}
	err = cmp.Or(checkSeeds(cells), f.checkUsed(cells))
	if err != nil {
		return err
	}
	for _, l := range s.loads {
		if !l.source().Traced() {
			err = cmp.Or(err, l.plan())
		}
	}
	return err
}

func checkSeeds(cells []*cell) error {
	runs := 0
	for _, c := range cells {
		runs += c.flags.Plan.First().Method.Seeds
	}
	if runs > mostRuns {
		return fmt.Errorf("the seeds make %s runs, and the most is %s; use fewer, or split the study", humanize.Comma(int64(runs)), humanize.Comma(mostRuns))
	}
	return nil
}

// plan gives the load its rows. Any trace must have been read.
func (l *load) plan() (err error) {
	var groups [][]*plan.Plan
	for _, cells := range l.groups {
		var group []*plan.Plan
		for _, c := range cells {
			group = append(group, c.flags.Plan)
		}
		groups = append(groups, group)
	}
	l.rows, err = plan.Together(l.trace, groups...)
	if err != nil {
		return l.groups[0][0].mention(err)
	}
	return nil
}

// CheckOutput refuses a path that cannot be written, or that has the study or one of its traces.
func (s *Study) CheckOutput(what, path string) error {
	own, ownErr := os.Stat(s.Path)
	other, otherErr := os.Stat(path)
	if ownErr == nil && otherErr == nil && os.SameFile(own, other) {
		return fmt.Errorf("cannot write the %s to %s, which is the study; choose another directory", what, path)
	}
	for _, l := range s.loads {
		err := l.source().CheckOutput(what, path)
		if err != nil {
			return err
		}
	}
	return nil
}

// CheckOutside refuses a directory within a trace, since the next run would read the results as a part of that trace.
func (s *Study) CheckOutside(dir string) error {
	info, err := os.Stat(dir)
	if err != nil {
		return err
	}
	for _, l := range s.loads {
		if l.source().Reads(info) {
			return fmt.Errorf("it is within the trace of the load %q", l.name)
		}
	}
	return nil
}

// Close frees the traces that have been read.
func (s *Study) Close() (err error) {
	var closed []*experiment.Load
	for _, l := range s.loads {
		if l.trace != nil && !slices.Contains(closed, l.trace) {
			err = errors.Join(err, l.trace.Close())
			closed = append(closed, l.trace)
		}
	}
	return err
}
