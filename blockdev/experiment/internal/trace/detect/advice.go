package detect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

const (
	// describeAdvice is for a table that no format reads.
	describeAdvice = "describe it with --columns and --unit, as in --columns " + parse.ColumnsExample
	// convertAdvice is for a text that --columns cannot read either.
	convertAdvice = "turn it into a table with a request on each line"
)

// FormatAdvice is for a bad line of the file, and is told whether a tracer's event came
// before it. It returns "" unless the format seems more at fault than the line.
func (c *Choice) FormatAdvice(afterEvents bool) string {
	m := c.match
	switch {
	case !m.fits(), m.oftenFails():
		return fmt.Sprintf("%d of the first %d lines are not %s (%q): %s", m.lines-m.parsed, m.lines, m.Format.Name, m.Shape(), c.otherFormatAdvice())
	case m.Format.Columns == nil && !afterEvents && m.records == 0:
		return fmt.Sprintf("no line so far is a request of %s (%q): %s", m.Format.Name, m.Shape(), c.otherFormatAdvice())
	}
	return ""
}

func (c *Choice) otherFormatAdvice() string {
	advice := convertAdvice
	if isTable(c.sample) {
		advice = describeAdvice
	}
	if c.formatGiven {
		return "drop --format, or " + advice
	}
	return "if it has another format, " + advice
}

// NoRequestsError refuses a trace whose lines are all valid, and none a request.
func (c *Chooser) NoRequestsError() error {
	advice := "check how it was recorded or filtered"
	switch {
	case c.first.Name == parse.DescribedName:
		advice = "check the op in --columns"
	case c.first.Name != parse.BlktraceName && c.first.Columns == nil:
		// A tracer's lines that are no request have so loose a shape that others pass for them.
		advice += ", or, if it is a table of another kind, " + describeAdvice
	}
	return fmt.Errorf("%s: the %s trace %w: %s", c.firstFile, c.first.Name, parse.ErrNoRequests, advice)
}

// unknownFormat refuses a text that is like no format.
func unknownFormat(sample []lines.Line) error {
	// Show a line that was meant as data, if there is one.
	shown := sample[max(0, slices.IndexFunc(sample, func(l lines.Line) bool { return !parse.IsComment(l) && !parse.IsProse(l.Text, false) }))]
	if !isTable(sample) {
		reason := fmt.Sprintf("the file fits no known format: line %d is %s, and few lines have a number in a column of its own; if it is a trace, %s",
			shown.Number, parse.Quote(shown.Text), convertAdvice)
		return lines.NotATraceError{Reason: reason, Unlikely: true}
	}
	reason := fmt.Sprintf("the file fits no known format: line %d is %s; %s, or give --format with one of %s",
		shown.Number, parse.Quote(shown.Text), describeAdvice, strings.Join(parse.FormatNames(), ", "))
	return lines.NotATraceError{Reason: reason}
}

// notOfFormat passes over a file that was found beside the trace.
func (m match) notOfFormat(sample []lines.Line) error {
	reason := fmt.Sprintf("it holds no requests of the shape %q", m.Shape())
	if !isTable(sample) {
		return lines.NotATraceError{Reason: reason + "; if it is a trace, " + convertAdvice, Unlikely: true}
	}
	if m.firstFailure != nil {
		reason += fmt.Sprintf(": %v; check --format or --columns", m.firstFailure)
	}
	return lines.NotATraceError{Reason: reason}
}

// isTable reports whether --columns could find an offset in a quarter or more
// of the lines of sample. It could not in prose, JSON or key=value pairs.
func isTable(sample []lines.Line) bool {
	all, numbered := 0, 0
	for _, l := range sample {
		if parse.IsComment(l) {
			continue
		}
		all++
		if parse.HasNumberField(l.Text) {
			numbered++
		}
	}
	return numbered > 0 && 4*numbered >= all
}
