package trace

import (
	"fmt"
	"slices"
	"strings"
)

const (
	// describeAdvice is for a table that no format reads.
	describeAdvice = "describe it with --columns and --unit, as in --columns " + columnsExample
	// convertAdvice is for a text that --columns cannot read either.
	convertAdvice = "turn it into a table with a request on each line"
)

// FormatAdvice is for a bad line of the file, and is told whether a tracer's event came
// before it. It returns "" unless the format seems more at fault than the line.
func (c *choice) FormatAdvice(afterEvents bool) string {
	m := c.match
	switch {
	case !m.fits(), m.oftenFails():
		return fmt.Sprintf("%d of the first %d lines are not %s (%q): %s", m.lines-m.parsed, m.lines, m.format.name, m.shape(), c.otherFormatAdvice())
	case m.format.columns == nil && !afterEvents && m.records == 0:
		return fmt.Sprintf("no line so far is a request of %s (%q): %s", m.format.name, m.shape(), c.otherFormatAdvice())
	}
	return ""
}

func (c *choice) otherFormatAdvice() string {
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
func (c *chooser) NoRequestsError() error {
	advice := "check how it was recorded or filtered"
	switch {
	case c.first.name == describedName:
		advice = "check the op in --columns"
	case c.first.name != blktraceName && c.first.columns == nil:
		// A tracer's lines that are no request have so loose a shape that others pass for them.
		advice += ", or, if it is a table of another kind, " + describeAdvice
	}
	return fmt.Errorf("%s: the %s trace holds no read, write or trim: %s", c.firstFile, c.first.name, advice)
}

// unknownFormat refuses a text that is like no format.
func unknownFormat(sample []line) error {
	// Show a line that was meant as data, if there is one.
	shown := sample[max(0, slices.IndexFunc(sample, func(l line) bool { return !isComment(l) && !isProse(l.text, false) }))]
	if !isTable(sample) {
		reason := fmt.Sprintf("the file fits no known format: line %d is %s, and few lines have a number in a column of its own; if it is a trace, %s",
			shown.number, quote(shown.text), convertAdvice)
		return notATraceError{reason: reason, unlikely: true}
	}
	reason := fmt.Sprintf("the file fits no known format: line %d is %s; %s, or give --format with one of %s",
		shown.number, quote(shown.text), describeAdvice, strings.Join(formatNames(), ", "))
	return notATraceError{reason: reason}
}

// notOfFormat passes over a file that was found beside the trace.
func (m match) notOfFormat(sample []line) error {
	reason := fmt.Sprintf("it holds no requests of the shape %q", m.shape())
	if !isTable(sample) {
		return notATraceError{reason: reason + "; if it is a trace, " + convertAdvice, unlikely: true}
	}
	if m.firstFailure != nil {
		reason += fmt.Sprintf(": %v; check --format or --columns", m.firstFailure)
	}
	return notATraceError{reason: reason}
}

// isTable reports whether --columns could find an offset in a quarter or more
// of the lines of sample. It could not in prose, JSON or key=value pairs.
func isTable(sample []line) bool {
	lines, numbered := 0, 0
	for _, l := range sample {
		if isComment(l) {
			continue
		}
		lines++
		if hasNumberField(l.text) {
			numbered++
		}
	}
	return numbered > 0 && 4*numbered >= lines
}
