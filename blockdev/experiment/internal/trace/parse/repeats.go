package parse

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

const (
	// repeatRows is how many rows are looked at, which is many times the depth of any queue.
	repeatRows = 1 << 15
	// A step column names the step in a request's life, such as D or C. It is among
	// the first maxStepColumns, and has at most maxSteps values.
	maxStepColumns = 32
	maxSteps       = 12
	// minRepeated is how many requests must stand twice to rule out chance, if there is a step column.
	minRepeated = 3
	// minRepeatedNoStep is the same if there is none.
	minRepeatedNoStep = 12
)

// repeatFinder notices that a described table has several rows for each
// request, as for its issue and its completion. Hot blocks repeat too, but
// not in pairs that one column tells apart.
type repeatFinder struct {
	// numbers gives the same number to requests that are the same, and requests has that of each row.
	numbers  map[requestKey]int
	requests []int
	columns  []stepColumn
}

type requestKey struct {
	device string
	op     Op
	extent
}

// stepColumn is a column that may name the step of each row.
type stepColumn struct {
	values []string
	// steps has an index into values for each row.
	steps []uint8
	// ruledOut is set if the column is a part of the request, or has too many values.
	ruledOut bool
}

func (f *repeatFinder) add(r *record, columns []Column, row [][]byte) {
	if len(f.requests) == repeatRows {
		return
	}
	if f.numbers == nil {
		f.numbers = map[requestKey]int{}
		f.columns = make([]stepColumn, maxStepColumns)
		for i, c := range columns[:min(len(columns), maxStepColumns)] {
			f.columns[i].ruledOut = c.Role != RoleUnused && c.Role != RoleKeep
		}
	}
	key := requestKey{string(r.device), r.op, r.extent}
	number, known := f.numbers[key]
	if !known {
		number = len(f.numbers)
		f.numbers[key] = number
	}
	f.requests = append(f.requests, number)
	for i := range f.columns {
		f.columns[i].add(cell(row, i))
	}
}

func (c *stepColumn) add(field []byte) {
	if c.ruledOut {
		return
	}
	step := slices.IndexFunc(c.values, func(value string) bool { return bytes.EqualFold(field, []byte(value)) })
	if step < 0 {
		step = len(c.values)
		c.values = append(c.values, string(field))
	}
	c.steps = append(c.steps, uint8(step))
	c.ruledOut = len(c.values) > maxSteps
}

// note returns "" unless requests stand twice.
func (f *repeatFinder) note() string {
	const twice = "requests seem to stand twice, as for their issue and their completion, and every row is replayed"
	column, keep := f.findSteps()
	switch {
	case len(keep) > 0:
		return fmt.Sprintf("%s: column %d holds %s; to replay each once, name it keep:%s in --columns",
			twice, column+1, quoteAll(f.columns[column].values), strings.Join(keep, ":"))
	case f.comeInPairs():
		return twice + "; to replay each once, name a column that tells their rows apart keep:VALUE in --columns, or remove one row of each"
	}
	return ""
}

// findSteps returns the column that tells the rows of a request apart, and
// the values to keep. A word is likelier to be meant so than, say, a pid.
func (f *repeatFinder) findSteps() (column int, keep []string) {
	for i := range f.columns {
		values := f.valuesToKeep(&f.columns[i])
		if len(values) > 0 && (keep == nil || isNumber([]byte(keep[0])) && !isNumber([]byte(values[0]))) {
			column = i
			keep = values
		}
	}
	return column, keep
}

// valuesToKeep returns the values of c whose rows are repeated by those of another value, as D is by C.
func (f *repeatFinder) valuesToKeep(c *stepColumn) []string {
	if c.ruledOut {
		return nil
	}
	var leads, follows [maxSteps]bool
	for a := range c.values {
		for b := range c.values {
			if a != b && f.isFollowedBy(c, uint8(a), uint8(b)) {
				leads[a] = true
				follows[b] = true
			}
		}
	}
	if !f.mostlyRepeats(c, follows[:]) {
		return nil
	}
	var keep []string
	for step, value := range c.values {
		switch {
		case !leads[step], value == "", strings.ContainsFunc(value, isListSeparator):
		case strings.EqualFold(value, "d"): // the issue, which is what counts in a tracer's log too
			return []string{value}
		case !follows[step]:
			keep = append(keep, lines.Printable(value))
		}
	}
	return keep
}

// isFollowedBy reports whether the rows with b repeat those with a, one for one.
func (f *repeatFinder) isFollowedBy(c *stepColumn, a, b uint8) bool {
	open := make([]int, len(f.numbers))
	// An overlap is an a while the same request is open, and an orphan a b while it is not.
	var starts, ends, overlaps, orphans int
	for row, request := range f.requests {
		switch step := c.steps[row]; {
		case step == a:
			starts++
			overlaps += min(open[request], 1)
			open[request]++
		case step == b && open[request] == 0:
			orphans++
		case step == b:
			ends++
			open[request]--
		}
	}
	// A trace may start and end with a full queue, so some rows may be unpaired.
	unpaired := starts - ends + orphans
	fewUnpaired := 4*unpaired <= ends
	// Values that a hot block has by chance leave both orphans and many overlaps.
	byChance := orphans > 0 && 10*overlaps > starts
	return ends > 0 && fewUnpaired && !byChance
}

// mostlyRepeats reports whether a third or more of the rows repeat others, and
// are interleaved with them. A second pass over the same blocks is not.
func (f *repeatFinder) mostlyRepeats(c *stepColumn, follows []bool) bool {
	repeated := map[int]bool{}
	repeats := 0
	interleaved := false
	for row, request := range f.requests {
		if follows[c.steps[row]] {
			repeats++
			repeated[request] = true
		} else if repeats > 0 {
			interleaved = true
		}
	}
	return interleaved && len(repeated) >= minRepeated && 3*repeats >= len(f.requests)
}

// comeInPairs reports whether nearly all requests stand an even number of
// times, and sooner again than in a second pass. Of hot blocks, only half stand an even number of times.
func (f *repeatFinder) comeInPairs() bool {
	isOpen := make([]bool, len(f.numbers))
	open, deepest := 0, 0
	for _, request := range f.requests {
		isOpen[request] = !isOpen[request]
		if isOpen[request] {
			open++
		} else {
			open--
		}
		deepest = max(deepest, open)
	}
	nearlyAllEven := 10*open <= len(isOpen)
	repeatedSoon := 2*deepest <= len(isOpen)
	return len(isOpen) >= minRepeatedNoStep && nearlyAllEven && repeatedSoon
}
