package flags

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev/experiment"
)

// traceFlags name a trace, and say how to read it.
type traceFlags struct {
	source experiment.TraceSource
	format *parsedFlag[string]
	set    *pflag.FlagSet
}

func (f *traceFlags) bind(set *pflag.FlagSet) {
	f.set = set
	f.format = newParsedFlag("NAME", "", parseFormat)
	set.StringArrayVar(&f.source.Paths, "trace", nil, "replay the block trace in `PATH`: a file, an archive or a directory, or - for standard input; repeat it for more")
	set.Var(f.format, "format", "the trace's format, if it cannot be detected: "+strings.Join(experiment.TraceFormats(), ", "))
	set.Var(listFlag{&f.source.Unit}, "unit", "the trace's `UNITS`: bytes, sectors or 4K, and s, ms, us or ns; or a unit for each column, as in offset=sectors,size=bytes,time=us")
	set.StringVar(&f.source.Columns, "columns", "", "read a trace of any other format by a `LIST` of its columns, as in time:us,op,offset:sectors,size:bytes,-; keep:VALUE keeps only the rows with that value")
	set.Var(onceFlag{&f.source.Device}, "device", "replay only the trace's device or volume of this `NAME`")
	set.Int64Var(&f.source.Limit, "limit", 0, "replay only the trace's first `N` requests")
	set.BoolVar(&f.source.Tenants, "tenants", false, "run each --trace as a tenant of the chip, with its own addresses, merged with the others by time")
	BindGroup(set, &f.source.Groups)
}

// BindGroup adds --group to a set.
func BindGroup(set *pflag.FlagSet, rules *[]string) {
	set.StringArrayVar(rules, "group", nil, "put the files that match a pattern in one group, by a `RULE` such as wal='*.log'; repeat it for more (default a group for the paths that differ only in their numbers)")
}

func parseFormat(text string) (string, error) {
	name := strings.ToLower(text)
	if !slices.Contains(experiment.TraceFormats(), name) {
		return "", fmt.Errorf("use one of %v", experiment.TraceFormats())
	}
	return name, nil
}

func (f *traceFlags) given() bool { return len(f.source.Paths) > 0 }

func (f *traceFlags) check() error {
	if !f.given() {
		if f.set.Changed("format") {
			return errors.New("--format names the format of a --trace; for output use --json")
		}
		for _, name := range []string{"unit", "columns", "device", "limit", "tenants"} {
			if f.set.Changed(name) {
				return fmt.Errorf("--%s says how to read a --trace; drop it, or give one", name)
			}
		}
		return nil
	}
	if f.set.Changed("limit") && f.source.Limit == 0 {
		return errors.New("--limit must be 1 or more, not 0")
	}
	return f.described().Validate()
}

func (f *traceFlags) described() experiment.TraceSource {
	source := f.source
	source.Format = f.format.value
	return source
}

// reads reports whether --trace names a file, or the file lies in a directory of --trace and is no earlier report.
func (f *traceFlags) reads(file os.FileInfo) (found bool) {
	for _, root := range f.source.Paths {
		// What cannot be walked is reported when the trace is read.
		_ = filepath.WalkDir(root, func(path string, _ fs.DirEntry, _ error) error {
			source, err := os.Stat(path)
			found = found || err == nil && os.SameFile(file, source) && (path == root || filepath.Ext(path) != ".html")
			return nil
		})
	}
	return found
}

func (f *traceFlags) read(stdin io.Reader) (*experiment.Load, error) {
	source := f.described()
	source.Stdin = stdin
	return experiment.ReadTrace(source)
}
