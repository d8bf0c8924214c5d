package timing

import (
	"slices"
	"time"
)

// writeBuffer is the controller's. A write of the host is answered once it has a slot there.
type writeBuffer struct {
	// entered counts the writes that ever asked for a slot, and writes those of them that are not done.
	entered uint64
	writes  int
	waiting []*task // for a slot
	flushes []flush
}

// flush is a job that waits for so many of the writes up to a slot's number.
type flush struct {
	job    *job
	upTo   uint64
	writes int
}

func (c *controller) enterBuffer(t *task) {
	b := &c.buffer
	b.entered++
	b.writes++
	t.slot = b.entered
	if b.writes > c.slots {
		t.lacksSlot = true
		t.job.waits++
		b.waiting = append(b.waiting, t)
	}
}

// holdBack keeps the order of a die's writes, with the collection among them, while the first has no slot.
func (c *controller) holdBack(t *task) {
	held := &c.queues[t.die].heldBack
	if t.lacksSlot || held.front != nil && !t.urgent && t.blockers == 0 {
		t.blockers++
		held.push(t)
	}
}

// oldestWait is when the first write that has no slot arrived, or else now.
func (c *controller) oldestWait() time.Duration {
	if len(c.buffer.waiting) == 0 {
		return c.now
	}
	return c.buffer.waiting[0].job.request.Arrival
}

func (c *controller) leaveBuffer(done *task) {
	b := &c.buffer
	b.writes--
	if len(b.waiting) > 0 {
		c.admit(spent{collection: c.queues[done.die].past.collectionAfter(c.oldestWait())})
	}
	for i := range b.flushes {
		f := &b.flushes[i]
		if done.slot <= f.upTo {
			f.writes--
		}
		if f.writes == 0 {
			c.endWait(f.job, spent{})
		}
	}
	b.flushes = slices.DeleteFunc(b.flushes, func(f flush) bool { return f.writes == 0 })
}

// admit gives a slot to the first write that has none.
func (c *controller) admit(wait spent) {
	t := c.buffer.waiting[0]
	c.buffer.waiting = c.buffer.waiting[1:]
	t.lacksSlot = false
	c.endWait(t.job, wait)
	held := &c.queues[t.die].heldBack
	for held.front != nil && !held.front.lacksSlot {
		c.unblock(held.pop())
	}
}

func (b *writeBuffer) flush(j *job) {
	if b.writes > 0 {
		j.waits++
		b.flushes = append(b.flushes, flush{j, b.entered, b.writes})
	}
}
