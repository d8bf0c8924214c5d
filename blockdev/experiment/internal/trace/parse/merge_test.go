package parse

import (
	"errors"
	"fmt"
	"testing"
)

func TestRunsAreMergedByTime(t *testing.T) {
	const events = runEvents + 1000
	log := eventLog{unsorted: true}
	for i := range events {
		if err := log.add(&record{action: issued, op: Write, time: timestamp(events - i)}, position{line: i}); err != nil {
			t.Fatal(err)
		}
	}
	if err := log.endRun(); err != nil {
		t.Fatal(err)
	}
	var last timestamp
	err := log.each(func(e *event) error {
		if e.time != last+1 {
			return fmt.Errorf("time %d follows %d", e.time, last)
		}
		last = e.time
		return nil
	})
	err = errors.Join(err, log.spool.Close())
	if err != nil || last != events {
		t.Errorf("%d events, %v", last, err)
	}
}
