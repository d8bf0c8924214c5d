package parse

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

const (
	ungroupAdvice  = "save the file without thousands separators"
	evenTabsAdvice = "put one tab between the columns of every line, and name those in --columns"
)

// ambiguityError is for a line that may be right, but has several meanings. Its text has the remedy.
type ambiguityError string

func (e ambiguityError) Error() string { return string(e) }

// badLine adds the line's number to cause, and the remedy that suits the rest of the file.
func (t *textFile) badLine(l lines.Line, cause error) error {
	if errors.As(cause, new(ambiguityError)) { // it has its own remedy
		return fmt.Errorf("line %d: %w", l.Number, cause)
	}
	return fmt.Errorf("line %d: %w; %s", l.Number, cause, t.remedy(l))
}

func (t *textFile) remedy(l lines.Line) string {
	correct := fmt.Sprintf("correct the line or start it with # (%s lines are %q, this one is %s)", t.Format.Name, t.Shape(), Quote(l.Text))
	if number := t.cutNumber(t.fields); number != "" {
		return fmt.Sprintf("if %q is one number, %s; if not, %s", number, ungroupAdvice, correct)
	}
	if t.Format.Name == DescribedName {
		return fmt.Sprintf("correct --columns, or start the line with # (it is %s)", Quote(l.Text))
	}
	return cmp.Or(t.input.FormatAdvice(t.hasEvents), correct)
}
