package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/detect"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
	"github.com/womfs/womfs/internal/groups"
)

// Source says where a trace is and how to read it. Format, Unit, Columns, Device
// and Limit are the flags --format and so on; each may be left empty.
type Source struct {
	// Paths are files and directories, read in this order. "-" is Stdin.
	Paths     []string
	Stdin     io.Reader
	StdinName string

	Format, Unit, Columns, Device string
	Limit                         int64
	// Groups and Tenants are for package workload.
	Groups  []string
	Tenants bool
}

// Formats returns the names that Source.Format takes.
func Formats() []string { return parse.FormatNames() }

// Validate reports what is wrong with s, without reading the trace.
func (s Source) Validate() error {
	if s.Tenants && len(s.Paths) < 2 {
		return errors.New("--tenants runs each --trace as a tenant of one chip; give two or more")
	}
	_, rulesErr := groups.ParseRules(s.Groups)
	_, err := s.newChooser()
	return cmp.Or(rulesErr, err)
}

func (s Source) newChooser() (*detect.Chooser, error) {
	if s.Limit < 0 {
		return nil, fmt.Errorf("--limit must be 1 or more, not %d", s.Limit)
	}
	return detect.NewChooser(s.Format, s.Unit, s.Columns)
}
