package timing

import "slices"

// writeBuffer is the controller's. A write of the host is answered once it has a slot there.
type writeBuffer struct {
	// entered counts the writes that ever asked for a slot, and writes those of them that are not done.
	entered uint64
	writes  int
	waiting queue // for a slot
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
	t.admitted = c.now
	if b.writes > c.slots {
		t.blockers++
		t.job.waits++
		b.waiting.push(t)
	}
}

func (c *controller) leaveBuffer(done *task) {
	b := &c.buffer
	b.writes--
	if b.waiting.front != nil {
		t := b.waiting.pop()
		share := done.spent.collectionShare(c.now - done.admitted)
		t.admitted = c.now
		c.endWait(t.job, waitForRoom(c.now-t.job.request.Arrival, share))
		c.unblock(t)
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

func (b *writeBuffer) flush(j *job) {
	if b.writes > 0 {
		j.waits++
		b.flushes = append(b.flushes, flush{j, b.entered, b.writes})
	}
}
