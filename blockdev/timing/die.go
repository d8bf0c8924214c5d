package timing

import "time"

// mostOvertaking is how many reads may pass a die's first write. It then runs to its end, so writes cannot starve.
const mostOvertaking = 64

// dieQueues is what a die is doing, and what waits for it.
type dieQueues struct {
	// reads has those of the host. A task stays at the front of its line until it is done.
	reads, writes line
	// overtaken counts the reads that have passed the first write.
	overtaken int
	// work is that of all its tasks, queued or not, without the stage that is running.
	work time.Duration

	// running has the die from since until end. From pulsesFrom it can be suspended, unless it is sensing.
	running                *task
	since, pulsesFrom, end time.Duration
	suspending             bool
	// collected is the time that it has spent on garbage collection, without the running stage.
	collected time.Duration
}

// line is a queue that knows how long the job of its last task has held the die.
type line struct {
	queue
	job  *job
	held time.Duration
}

func (d *dieQueues) collectedBy(now time.Duration) time.Duration {
	if d.running != nil && d.running.job == nil {
		return d.collected + now - d.since
	}
	return d.collected
}

// free is when the die would be done if it had its channel to itself, and nothing more came.
func (d *dieQueues) free(now time.Duration) time.Duration {
	if d.running == nil {
		return now + d.work
	}
	return d.end + d.work
}

func (d *dieQueues) lineOf(t *task) *line {
	if t.urgent {
		return &d.reads
	}
	return &d.writes
}

func (c *controller) enqueue(t *task) {
	d := &c.queues[t.die]
	t.collectedBefore = d.collectedBy(c.now)
	d.lineOf(t).push(t)
	switch {
	case d.running == nil:
		c.startStage(t.die)
	case t.urgent && c.params.Scheduler == Suspend:
		c.suspend(t.die)
	}
}

// startStage gives an idle die to the first read, or else to the first write, if there is any.
func (c *controller) startStage(die int) {
	d := &c.queues[die]
	t := d.reads.front
	switch {
	case t == nil || d.overtaken == mostOvertaking:
		t = d.writes.front
	case d.writes.front != nil:
		d.overtaken++
	}
	if t == nil {
		return
	}
	d.running = t
	d.since = c.now
	if t.senses != nil {
		d.work -= t.senses.sense + t.senses.transfer
		d.end = c.carry(die, c.now+t.senses.sense, t.senses.transfer)
	} else {
		d.work -= t.work()
		d.pulsesFrom = c.carry(die, c.now, t.transfer)
		d.end = d.pulsesFrom + t.left
	}
	c.ends.Add(d.end, die)
}

// suspend ends the stage of a program or an erase early, unless it would be done as soon.
func (c *controller) suspend(die int) {
	d := &c.queues[die]
	t, at := d.running, max(c.now, d.pulsesFrom)
	if t.senses != nil || d.suspending || d.overtaken == mostOvertaking || d.end-at <= c.params.Suspension {
		return
	}
	t.transfer = 0
	t.left = d.end - at
	d.work += t.left
	d.suspending = true
	d.end = at + c.params.Suspension
	c.ends.Add(d.end, die)
}

func (c *controller) endStage(die int) {
	d := &c.queues[die]
	t := d.running
	c.countStage(d, t)
	done := !d.suspending && (t.senses == nil || !t.writes)
	t.senses = nil
	d.running = nil
	d.suspending = false
	if done {
		d.remove(t)
	}
	c.startStage(die)
	if done {
		c.complete(t)
	}
}

func (c *controller) countStage(d *dieQueues, t *task) {
	busy := &c.tally.programming
	switch {
	case t.senses != nil:
		busy = &c.tally.reading
	case t.erases:
		busy = &c.tally.erasing
	}
	start := d.since
	if t.resets != c.tally.resets { // it is left over from before
		start = c.now
	}
	c.hold(t.die, start, c.now, busy)
	t.held += c.now - d.since
	d.collected = d.collectedBy(c.now)
}

// remove takes a task that is done out of its line, and works out where its time went.
func (d *dieQueues) remove(t *task) {
	l := d.lineOf(t)
	l.pop()
	if !t.urgent {
		d.overtaken = 0
	}
	if t.job == nil {
		return
	}
	if l.job != t.job {
		l.job = t.job
		l.held = 0
	}
	l.held += t.held
	t.spent.onChip += l.held
	t.spent.collection += d.collected - t.collectedBefore
}
