package volume

import (
	"sync"
	"time"
)

// maxGroupWait bounds the time that a sync can lose by waiting for others.
const maxGroupWait = 2 * time.Millisecond

// groupCommit keeps jobs that sync in a loop in one checkpoint. Left alone they fall into two
// halves, each of which waits through the other's checkpoint. The volume's mu guards it.
type groupCommit struct {
	joined   int // syncs that have come since the last capture
	served   int // syncs that came before that capture
	expected int // joined plus served, when the last checkpoint ended
	timeout  time.Duration
	complete chan struct{} // closed when the expected syncs have joined; nil unless wait is running
}

// join counts a sync that needs the next checkpoint.
func (g *groupCommit) join() {
	g.joined++
	if g.joined >= g.expected && g.complete != nil {
		close(g.complete)
		g.complete = nil
	}
}

// wait waits, without mu, for as many syncs as there were last time, but no longer than that checkpoint took.
func (g *groupCommit) wait(mu *sync.Mutex) {
	if g.joined >= g.expected {
		return
	}
	complete := make(chan struct{})
	g.complete = complete
	timeout := g.timeout
	mu.Unlock()
	select {
	case <-complete:
	case <-time.After(timeout):
	}
	mu.Lock()
	g.complete = nil
}

// captured closes the group: a later sync needs the checkpoint after this one.
func (g *groupCommit) captured() {
	g.served = g.joined
	g.joined = 0
}

// ended sets what the next checkpoint waits for.
func (g *groupCommit) ended(took time.Duration) {
	g.expected = g.served + g.joined
	g.timeout = min(took, maxGroupWait)
}
