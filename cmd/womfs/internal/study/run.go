package study

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
	"github.com/womfs/womfs/cmd/womfs/internal/progress"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
)

// Run gives every row its result. It takes what a directory has kept, runs the rest, and keeps each result in the directory as its row ends.
func (s *Study) Run(dir string, stderr io.Writer) (report.Comparison, error) {
	kept, err := openStore(dir)
	if err != nil {
		return nil, err
	}
	err = s.checkMachine(kept)
	if err != nil {
		return nil, s.located(err)
	}
	// A trace that cannot be read should not wait for a program.
	for _, programs := range []bool{false, true} {
		for _, l := range s.loads {
			if l.source().Traced() && (l.source().Command() != "") == programs {
				err = s.readTrace(l, kept, stderr)
			}
			if err != nil {
				return nil, s.located(err)
			}
		}
	}
	table := s.table()
	return table, runMissing(table, kept, stderr)
}

// readTrace reads a load's trace or records its program, unless another load has the same source, and plans the load's rows.
func (s *Study) readTrace(l *load, kept *store, stderr io.Writer) (err error) {
	source := l.source()
	for _, other := range s.loads {
		if other.trace != nil && slices.Equal(other.source().SourceFlags(), source.SourceFlags()) {
			l.trace = other.trace
			return l.plan()
		}
	}
	if source.Command() == "" {
		l.trace, err = source.ReadTrace()
	} else {
		l.trace, err = s.record(l, kept, stderr)
	}
	if err != nil {
		return l.failure(err)
	}
	flags.NoteTrace(stderr, l.trace)
	return l.plan()
}

// failure puts an error at the line of the load's trace or program.
func (l *load) failure(err error) error {
	assigned := l.groups[0][0].assigned
	line := assigned[max(indexOf(assigned, "trace"), indexOf(assigned, "exec"))].line
	return errorAt(line, "the load %q: %w", l.name, err)
}

// checkMachine refuses a program that cannot run here, before any other program runs. A program that has been recorded needs nothing.
func (s *Study) checkMachine(kept *store) error {
	for _, l := range s.loads {
		_, path, err := s.recordingOf(l, kept)
		if err != nil {
			return err
		}
		if _, err := os.Stat(path); err == nil {
			continue
		}
		if err := l.source().CheckMachine(); err != nil {
			return l.failure(err)
		}
	}
	return nil
}

// recordingOf returns the directory that a load's program runs from, and where its recording is kept.
func (s *Study) recordingOf(l *load, kept *store) (from, path string, err error) {
	from, err = filepath.Abs(filepath.Dir(s.Path))
	ofProgram := slices.DeleteFunc(l.source().SourceFlags(), func(flag string) bool { return strings.HasPrefix(flag, "--group=") })
	return from, kept.recordingPath(from, ofProgram), err
}

func (s *Study) record(l *load, kept *store, stderr io.Writer) (*experiment.Load, error) {
	from, path, err := s.recordingOf(l, kept)
	if err != nil {
		return nil, err
	}
	trace, reused, err := l.source().RecordOnce(from, path)
	if reused {
		fmt.Fprintf(stderr, "womfs: note: %s was recorded before; if its program or its input has changed, delete %s\n", l.name, path)
	}
	return trace, err
}

// table has the rows of all loads, under the names that the file gives them.
func (s *Study) table() (table report.Comparison) {
	groups := 0
	for _, l := range s.loads {
		for i, c := range slices.Concat(l.groups...) {
			row := l.rows[i]
			row.Name = c.row.name
			row.Experiment.Why = true // for the report
			row.Group += groups
			row.Flags = slices.Concat(c.flags.SourceFlags(), row.Flags)
			row.Settings = []plan.Setting{{Name: report.LoadSetting, Value: l.name}}
			for _, key := range s.swept {
				row.Settings = append(row.Settings, c.flags.Plan.Option(key).Given()[0])
			}
			table = append(table, row)
		}
		groups += len(l.groups)
	}
	return table
}

// runMissing runs the rows that have no kept result. Rows that are the same run in all but their names share one run.
func runMissing(table report.Comparison, kept *store, stderr io.Writer) error {
	var jobs []experiment.Job
	keys := map[*experiment.Row]string{}
	alike := map[string][]report.Row{}
	done := 0
	for _, row := range table {
		key := kept.keyOf(row)
		row.Result = kept.result(key, row)
		if row.Result != nil {
			done++
			continue
		}
		if alike[key] == nil {
			jobs = append(jobs, experiment.Job{Row: row.Row, Experiment: row.Experiment})
			keys[row.Row] = key
		}
		alike[key] = append(alike[key], row)
	}
	if done > 0 {
		fmt.Fprintf(stderr, "womfs: note: %d of the %d rows are kept from an earlier run\n", done, len(table))
	}
	display := progress.Show(stderr, table...)
	defer display.Clear()
	return experiment.RunAlone(jobs, func(job experiment.Job) error {
		key := keys[job.Row]
		err := kept.keep(key, job.Row.Result)
		for _, row := range alike[key] {
			row.Unfit = job.Row.Unfit
			row.Result = ownCopy(job.Row.Result, row)
			done++
			display.Println(fmt.Sprintf("womfs: %d of %d: %s", done, len(table), table.Outcome(row)))
		}
		return err
	})
}

// ownCopy names the row's own files, since another load may have the same trace under another name.
func ownCopy(result *experiment.Result, row report.Row) *experiment.Result {
	if result == nil {
		return nil
	}
	own := *result
	own.Run.Trace = row.Load.Trace()
	return &own
}
