package volume

import (
	"sync"
	"time"
)

// longestGathering bounds what a sync can lose by waiting for others.
const longestGathering = 2 * time.Millisecond

// crowd keeps jobs that sync in a loop in one checkpoint. Left alone they fall into two
// halves, each of which waits through the other's. It is under the volume's mu.
type crowd struct {
	joined   int // syncs that have come since the last capture
	served   int // those that came before it
	expected int // both together, when that checkpoint ended
	patience time.Duration
	complete chan struct{} // while gather waits
}

func (c *crowd) join() {
	c.joined++
	if c.joined >= c.expected && c.complete != nil {
		close(c.complete)
		c.complete = nil
	}
}

// gather waits, without mu, for as many syncs as there were last time, but no longer than that checkpoint took.
func (c *crowd) gather(mu *sync.Mutex) {
	if c.joined >= c.expected {
		return
	}
	complete, patience := make(chan struct{}), c.patience
	c.complete = complete
	mu.Unlock()
	select {
	case <-complete:
	case <-time.After(patience):
	}
	mu.Lock()
	c.complete = nil
}

func (c *crowd) captured() { c.served, c.joined = c.joined, 0 }

func (c *crowd) ended(took time.Duration) {
	c.expected, c.patience = c.served+c.joined, min(took, longestGathering)
}
