package timing

import (
	"time"

	"github.com/womfs/womfs/blockdev/internal/agenda"
)

// mostTasks bounds the memory under a backlog. Past it, a request waits outside the controller.
const mostTasks = 1 << 20

// controller serves reads first. It keeps queues at each die (die.go), and goes from event to event.
type controller struct {
	*clocks
	queues []dieQueues
	// ends has the dies that are busy. An entry is void if its stage was suspended.
	ends   agenda.Agenda[int]
	buffer writeBuffer
	tasks  int
	unused *task // a list, which spares the allocator
}

// job is a request that the controller has.
type job struct {
	request Request
	// waits counts what it is waiting for.
	waits int
	// finished says that it has all its operations, and resets is the tally's at that time.
	finished bool
	resets   int
	// These are its last load and its last other task, until they are done.
	load, last *task
}

// task is an operation on one die. It senses, or writes, or does one and then the other.
type task struct {
	die    int
	senses *mode // nil once that is done, or if there is nothing to read
	// A write moves its data for transfer, and then has left to go, in pulses or in an erase.
	writes, erases bool
	transfer, left time.Duration

	// job is nil for garbage collection.
	job *job
	// awaited says that the job waits for it, and urgent that it is a read of the host.
	awaited, urgent bool
	// blockers counts what it needs before it can queue: another's data, and its turn for the write buffer.
	blockers int
	then     *task // needs its data
	// slot numbers it in the write buffer, from 1, and lacksSlot says that it has no room there yet.
	slot      uint64
	lacksSlot bool

	resets int // the tally's, when it was added
	// spent is up to its die's queue, held is since then, and collectedBefore is that die's collection at the time.
	spent                 spent
	held, collectedBefore time.Duration

	next *task // in a queue
}

// sensing and writing are how long it still needs its die, if it has the channel to itself.
func (t *task) sensing() time.Duration {
	if t.senses == nil {
		return 0
	}
	return t.senses.sense + t.senses.transfer
}

func (t *task) writing() time.Duration { return t.transfer + t.left }

func (t *task) writeActivity() activity {
	if t.erases {
		return erasing
	}
	return programming
}

// queue is a list of tasks, the first in at the front.
type queue struct{ front, back *task }

func (q *queue) push(t *task) {
	t.next = nil
	if q.front == nil {
		q.front = t
	} else {
		q.back.next = t
	}
	q.back = t
}

func (q *queue) pop() *task {
	t := q.front
	q.front = t.next
	return t
}

func (c *controller) arrive(at time.Duration) *job {
	c.runUntil(at)
	for c.tasks > mostTasks {
		c.step()
	}
	c.now = max(c.now, at)
	return &job{request: Request{Arrival: at, End: at}}
}

func (c *controller) runUntil(at time.Duration) {
	for c.ends.Len() > 0 && c.ends.Next() <= at {
		c.step()
	}
}

// step ends the stage that is the next to end on any die. There must be one.
func (c *controller) step() {
	at := c.ends.Next()
	die := c.ends.Pop()
	if c.queues[die].running != nil && c.queues[die].end == at {
		c.now = at
		c.endStage(die)
	}
}

func (c *controller) add(j *job, op *operation) {
	switch op.kind {
	case readOp:
		t := c.newRead(j, op)
		j.await(t)
		c.submit(t)
	case loadOp:
		j.load = c.newRead(j, op)
		c.submit(j.load)
	case programOp:
		c.addProgram(j, &op.program)
	case flushOp:
		c.buffer.flush(j)
	case relocateOp:
		c.addRelocation(op)
	case eraseOp:
		t := c.newTask(nil, op.block)
		t.writes = true
		t.erases = true
		t.left = op.mode.params.Erase
		c.submit(t)
	}
}

func (j *job) await(t *task) {
	t.awaited = true
	j.waits++
	j.last = t
}

func (c *controller) newTask(j *job, block int) *task {
	t := c.unused
	if t == nil {
		t = new(task)
	} else {
		c.unused = t.next
	}
	*t = task{die: c.dieOf(block), job: j, resets: c.tally.resets}
	c.tasks++
	return t
}

func (c *controller) newRead(j *job, op *operation) *task {
	t := c.newTask(j, op.block)
	t.senses = op.mode
	t.urgent = op.kind == readOp
	return t
}

func (c *controller) newProgram(j *job, p *program) *task {
	t := c.newTask(j, p.Block)
	t.writes = true
	t.transfer = p.mode.transfer
	t.left = p.pulses()
	if p.Rewrite {
		t.senses = p.mode
	}
	return t
}

func (c *controller) addProgram(j *job, p *program) {
	t := c.newProgram(j, p)
	// On its own die, the order of the line has it follow its load.
	if p.After == notYet && j.load != nil && j.load.die != t.die && j.load.then == nil {
		j.load.then = t
		t.blockers++
	}
	if c.slots == 0 {
		j.await(t)
	} else {
		c.enterBuffer(t)
	}
	c.submit(t)
}

func (c *controller) addRelocation(op *operation) {
	t := c.newProgram(nil, &op.program)
	if c.dieOf(op.block) == t.die {
		t.senses = op.mode
	} else {
		read := c.newRead(nil, op)
		read.then = t
		t.blockers++
		c.submit(read)
	}
	c.submit(t)
}

func (c *controller) submit(t *task) {
	c.queues[t.die].work += t.sensing() + t.writing()
	c.tally.addBusy(t.die, reading, t.sensing())
	c.tally.addBusy(t.die, t.writeActivity(), t.writing())
	c.holdBack(t)
	if t.blockers == 0 {
		c.enqueue(t)
	}
}

func (c *controller) unblock(t *task) {
	t.blockers--
	if t.blockers == 0 {
		c.enqueue(t)
	}
}

// complete passes on the end of a task, whose spent is now whole.
func (c *controller) complete(t *task) {
	j := t.job
	if t.then != nil {
		t.then.spent = t.spent
		c.unblock(t.then)
	}
	if t.slot > 0 {
		c.leaveBuffer(t)
	}
	if j != nil && j.load == t {
		j.load = nil
	}
	if t.awaited {
		if j.last == t {
			j.last = nil
		}
		c.endWait(j, t.spent)
	}
	t.next = c.unused
	c.unused = t
	c.tasks--
}

// endWait ends one of those of a job, and with the last answers it.
func (c *controller) endWait(j *job, s spent) {
	j.request.endsWith(c.now, s)
	j.waits--
	if j.waits == 0 && j.finished {
		c.answer(&j.request, j.resets == c.tally.resets)
	}
}

func (c *controller) finish(r *Request) {
	j := r.job
	j.request.Write = r.Write
	j.request.Bytes = r.Bytes
	j.finished = true
	j.resets = c.tally.resets
	if j.waits == 0 {
		r.End = j.request.End
		c.answer(&j.request, true)
	}
}

// earliestEnd is no later than the end of a job that is still waiting.
func (c *controller) earliestEnd(j *job) time.Duration {
	if j.last != nil && j.last.blockers == 0 {
		return c.queues[j.last.die].end
	}
	return c.ends.Next()
}
