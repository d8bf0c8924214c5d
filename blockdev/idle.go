package blockdev

import (
	"time"

	"github.com/womfs/womfs/blockdev/timing"
)

// idleRound returns a request for the round of idle work that is due before a time, or nil.
func (c *core) idleRound(until time.Duration) *timing.Request {
	if c.config.Policy.IdleWork == 0 {
		return nil
	}
	at, due := c.config.Timing.NextIdleRound(c.config.Policy.IdleWork, until)
	if !due || c.noIdleWorkBefore >= until {
		return nil
	}
	return &timing.Request{Arrival: max(at, c.noIdleWorkBefore), Idle: true}
}

// workIdle does the round, whose request garbage collection has.
func (c *core) workIdle(until time.Duration) (worked bool, err error) {
	worked, err = c.table.Idle()
	if !worked {
		c.noIdleWorkBefore = until
	}
	return worked, err
}

// Idle does a round of the policy's IdleWork, if one is due before a time of the timing model, and reports whether it did.
// Call it until it does none, before each request that arrives then. In a round, each die erases one block or moves one wordline.
func (d *Counting) Idle(until time.Duration) (worked bool, err error) {
	d.request = d.idleRound(until)
	if d.request == nil {
		return false, nil
	}
	return d.workIdle(until)
}

// Idle is [Counting.Idle]. After ErrCheckpoint, one lets it go on.
func (d *Device) Idle(until time.Duration) (worked bool, err error) {
	d.mu.Lock()
	due := d.idleRound(until) != nil
	d.mu.Unlock()
	if !due { // which need not hold the host's requests off
		return false, nil
	}
	defer d.ranges.unlock(d.ranges.lockAll(exclusive))
	d.mu.Lock()
	defer d.mu.Unlock()
	d.collector.request = d.idleRound(until)
	if d.collector.request == nil || d.sealed {
		return false, nil
	}
	return d.workIdle(until)
}
