package trace

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	// describeAdvice is for a table that no format reads.
	describeAdvice = "describe it with --columns and --unit, as in --columns " + columnsExample
	ungroupAdvice  = "save the file without thousands separators"
	evenTabsAdvice = "put one tab between the columns of every line, and name those in --columns"
	// convertAdvice is for a text that --columns cannot read either.
	convertAdvice = "turn it into a table with a request on each line"
)

// questionError is for a line that may be right, and that only the user can explain.
type questionError string

func (e questionError) Error() string { return string(e) }

// badLine gives the remedy that suits the rest of the file.
func (t *textFile) badLine(l line, cause error) error {
	f := &t.format
	advice := fmt.Sprintf("correct the line or start it with # (%s lines are %q, this one is %s)", f.name, t.shape(), quote(l.text))
	switch number := t.cutNumber(t.fields); {
	case errors.As(cause, new(questionError)):
		return fmt.Errorf("line %d: %w", l.number, cause)
	case number != "":
		advice = fmt.Sprintf("if %q is one number, %s; if not, %s", number, ungroupAdvice, advice)
	case f.name == describedName:
		advice = fmt.Sprintf("correct --columns, or start the line with # (it is %s)", quote(l.text))
	case !t.sampled.fits(), t.sampled.oftenFails():
		advice = fmt.Sprintf("%d of the first %d lines are not %s (%q): %s",
			t.sampled.lines-t.sampled.parsed, t.sampled.lines, f.name, t.shape(), t.otherFormatAdvice())
	case f.columns == nil && !t.hasRecords && t.sampled.records == 0:
		advice = fmt.Sprintf("no line so far is a request of %s (%q): %s", f.name, t.shape(), t.otherFormatAdvice())
	}
	return fmt.Errorf("line %d: %w; %s", l.number, cause, advice)
}

// otherFormatAdvice is for a file that may not have the format it is read in.
func (t *textFile) otherFormatAdvice() string {
	advice := convertAdvice
	if isTable(t.sample) {
		advice = describeAdvice
	}
	if t.scanner.named {
		return "drop --format, or " + advice
	}
	return "if it has another format, " + advice
}

// unknownFormat refuses a text that is like no format.
func unknownFormat(sample []line) error {
	// Show a line that was meant as data, if there is one.
	shown := sample[max(0, slices.IndexFunc(sample, func(l line) bool { return !l.isComment() && !isProse(l.text, false) }))]
	if !isTable(sample) {
		return notATrace(fmt.Sprintf("the file fits no known format: line %d is %s, and few lines have a number in a column of its own; if it is a trace, %s",
			shown.number, quote(shown.text), convertAdvice))
	}
	return notATrace(fmt.Sprintf("the file fits no known format: line %d is %s; %s, or give --format with one of %s",
		shown.number, quote(shown.text), describeAdvice, strings.Join(Formats(), ", ")))
}

// notOfFormat passes over a file that was found beside the trace.
func (m match) notOfFormat(sample []line) error {
	reason := fmt.Sprintf("it holds no requests of the shape %q", m.shape())
	switch {
	case !isTable(sample):
		reason += "; if it is a trace, " + convertAdvice
	case m.firstFailure != nil:
		reason += fmt.Sprintf(": %v; check --format or --columns", m.firstFailure)
	}
	return notATrace(reason)
}

// noRequests refuses a trace whose lines are all valid, and none a request.
func (s *scanner) noRequests() error {
	advice := "check how it was recorded or filtered"
	switch {
	case s.Format == describedName:
		advice = "check the op in --columns"
	case s.Format != blktraceName && s.settled.columns == nil:
		// A tracer's lines that are no request have so loose a shape that others pass for them.
		advice += ", or, if it is a table of another kind, " + describeAdvice
	}
	return fmt.Errorf("%s: the %s trace holds no read, write or trim: %s", s.Files[0], s.Format, advice)
}

// isTable reports whether --columns could find an offset in a fair part of
// sample. It could not in prose, JSON or key=value pairs.
func isTable(sample []line) bool {
	lines, numbered := 0, 0
	for _, l := range sample {
		if l.isComment() {
			continue
		}
		lines++
		if hasNumberField(l.text) {
			numbered++
		}
	}
	return numbered > 0 && 4*numbered >= lines
}

func hasNumberField(text []byte) bool {
	return slices.ContainsFunc([]byte(separators), func(separator byte) bool {
		return slices.ContainsFunc(split(nil, text, separator), isOffsetLike)
	})
}

func isOffsetLike(field []byte) bool {
	_, err := parseWhole("", field)
	return err == nil || spellingOf(field).group != 0
}
