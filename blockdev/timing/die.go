package timing

import "time"

// mostOvertaking is how many wordlines the host may read ahead of a die's first write. That then runs to its end, so writes cannot starve.
const mostOvertaking = 64

// dieQueues is what a die is doing, and what waits for it.
type dieQueues struct {
	// reads has those of the host. A task stays at the front of its line until it is done.
	reads, writes line
	// heldBack has the writes that wait for the write buffer, and what came for the die after them.
	heldBack queue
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
	// past has that time since the oldest wait for the write buffer began.
	past ledger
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
		d.work -= t.sensing()
		d.end = c.carry(die, c.now+t.senses.sense, t.senses.transfer)
		c.addDelay(t, reading, d.end-c.now-t.sensing())
	} else {
		d.work -= t.writing()
		d.pulsesFrom = c.carry(die, c.now, t.transfer)
		d.end = d.pulsesFrom + t.left
		c.addDelay(t, t.writeActivity(), d.end-c.now-t.writing())
	}
	c.ends.Add(d.end, die)
}

// suspend ends the stage of a program or an erase early, unless it would be done as soon.
func (c *controller) suspend(die int) {
	d := &c.queues[die]
	t := d.running
	at := max(c.now, d.pulsesFrom)
	if t.senses != nil || d.suspending || d.overtaken == mostOvertaking || d.end-at <= c.params.Suspension {
		return
	}
	t.transfer = 0
	t.left = d.end - at
	d.work += t.left
	d.suspending = true
	d.end = at + c.params.Suspension
	c.addDelay(t, t.writeActivity(), c.params.Suspension)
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

// addDelay counts time that a task holds its die beyond its own work, unless it is left over from before a reset.
func (c *controller) addDelay(t *task, with activity, delay time.Duration) {
	if delay > 0 && t.resets == c.tally.resets {
		c.tally.addBusy(t.die, with, delay)
	}
}

func (c *controller) countStage(d *dieQueues, t *task) {
	c.hold(t.die, c.now)
	t.held += c.now - d.since
	d.collected = d.collectedBy(c.now)
	if t.job == nil && c.slots > 0 {
		d.past.addCollection(c.oldestWait(), d.since, c.now)
	}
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
