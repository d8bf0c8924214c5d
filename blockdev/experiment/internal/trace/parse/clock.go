package parse

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// clock turns timestamps into times since the first. It stops at the first timestamp that cannot be used.
type clock struct {
	first, last timestamp
	elapsed     time.Duration
	readings    int64
	stopped     bool
	stoppedBy   timestamp
	stoppedAt   position
}

func (c *clock) read(t timestamp, at position) time.Duration {
	c.readings++
	if c.readings == 1 {
		c.first, c.last = t, t
	}
	switch {
	case c.stopped:
	case t >= unreadableTime || t < c.last || t-c.first > math.MaxInt64:
		c.stopped = true
		c.stoppedBy = t
		c.stoppedAt = at
	default:
		c.last = t
		c.elapsed = time.Duration(t - c.first)
	}
	return c.elapsed
}

// err says why the times are of no use, if they are not.
func (c *clock) err(files []string, f *Format) error {
	if !c.stopped {
		if c.readings > 1 && c.elapsed == 0 {
			return errors.New("the trace has no timestamps to go by: every request has the same time")
		}
		return nil
	}
	counted := "line"
	if f.Name == BlktraceName {
		counted = "event"
	}
	where := fmt.Sprintf("%s: %s %d", files[c.stoppedAt.file], counted, c.stoppedAt.line)
	switch t := c.stoppedBy; {
	case t == noTime && c.first == noTime:
		return fmt.Errorf("%s: the trace has no timestamps, or none in a known unit; a table's are named in --columns, as time:us", files[c.stoppedAt.file])
	case t == noTime:
		return fmt.Errorf("%s: the request has no timestamp", where)
	case t == roundedTime:
		return fmt.Errorf("%s: the time lost digits to scientific notation; use the file as it was before a spreadsheet saved it", where)
	case t == ambiguousTime:
		return fmt.Errorf("%s: a point or a comma in the times marks both fractions and groups of digits; %s", where, ungroupAdvice)
	case t < c.last:
		return fmt.Errorf("%s: the time runs backwards, from %s to %s (%s); sort the requests by time, or pick one --device",
			where, c.last.in(f.Units.Time), t.in(f.Units.Time), timeName(f.Units.Time))
	}
	return fmt.Errorf("%s: the time is negative, too large or not a number of %s; start the line with #, or give --unit time=UNIT", where, timeName(f.Units.Time))
}
