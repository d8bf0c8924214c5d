package timing

import (
	"math"
	"time"
)

// Finish counts a request that has all its operations, once its end is known.
func (m *Model) Finish(r *Request) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.arrive(r)
	if m.controller != nil {
		m.controller.finish(r)
	} else {
		m.answer(r, true)
	}
}

// answer takes a finished request whose end is known. One that was finished before the last reset is not counted.
func (c *clocks) answer(r *Request, counted bool) {
	c.answered = max(c.answered, r.End)
	if counted {
		c.tally.add(r)
	} else {
		c.tally.answeredBefore = c.answered
	}
	if c.watcher != nil {
		c.watcher(r, counted)
	}
}

// Watch has a function told of each finished request once its end is known, and whether it came after the last reset.
// It must not keep the request, or call the model.
func (m *Model) Watch(watcher func(r *Request, counted bool)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.watcher = watcher
}

// Step goes on to the next event that may end a request, and reports whether there was one. No request may then arrive before that event.
func (m *Model) Step() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.controller == nil || m.controller.ends.Len() == 0 {
		return false
	}
	m.controller.step()
	return true
}

// Earliest goes on to now, and returns a time that is no later than the end of a request. If that is not after now, it is the request's End.
func (m *Model) Earliest(r *Request, now time.Duration) time.Duration {
	if r.job == nil {
		return r.End
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.controller.runUntil(now)
	if r.job.waits > 0 {
		return m.controller.earliestEnd(r.job)
	}
	r.End = r.job.request.End
	return r.End
}

// NextIdleRound goes on to a time. If the chip has nothing left to do by then, it returns when a round
// of idle work could begin: at once after another, and otherwise so long after the last work or request.
func (m *Model) NextIdleRound(after, until time.Duration) (at time.Duration, idle bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	idle = m.runUntil(until)
	at = max(m.now, m.latest)
	if !m.idling {
		at += after
	}
	return at, idle && at < until
}

// runUntil reports whether the end of every operation is then known.
func (c *clocks) runUntil(until time.Duration) bool {
	if c.controller != nil {
		c.controller.runUntil(until)
		return c.controller.tasks == 0
	}
	c.bookings.finishMoves(until)
	return c.bookings.moving.Len() == 0
}

// Drain lets the chip finish all that it has begun, and returns when it is idle.
func (m *Model) Drain() time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.runUntil(math.MaxInt64)
	return max(m.now, m.latest)
}

// Backlog is how long the chip needs, from the latest arrival, for the work that it has been given.
func (m *Model) Backlog() time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	var free time.Duration
	for die := range m.dies {
		free = max(free, m.free(die))
	}
	return max(free-m.arrived, 0)
}

// free is when a die will be done with that work. With a controller it is an estimate.
func (c *clocks) free(die int) time.Duration {
	if c.controller == nil {
		return c.dies[die]
	}
	d := &c.controller.queues[die]
	switch {
	case d.running != nil:
		return d.end + d.work
	case d.work > 0:
		return c.now + d.work
	}
	return c.dies[die]
}
