package blockdev

import (
	"math"
	"slices"
	"sync"
)

type access bool

const (
	shared    access = false
	exclusive access = true
)

// rangeLock locks ranges of logical blocks. A claim waits only for earlier
// claims that conflict with it, so none starves.
type rangeLock struct {
	mu       sync.Mutex
	released sync.Cond
	claims   []claim // in order of arrival
	tickets  uint64
}

type claim struct {
	ticket     uint64
	first, end int64
	access     access
}

func (l *rangeLock) init() { l.released.L = &l.mu }

func (l *rangeLock) lock(first, end int64, access access) (ticket uint64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.tickets++
	c := claim{l.tickets, first, end, access}
	l.claims = append(l.claims, c)
	for slices.ContainsFunc(l.claims, c.waitsFor) {
		l.released.Wait()
	}
	return c.ticket
}

func (l *rangeLock) lockAll(access access) (ticket uint64) { return l.lock(0, math.MaxInt64, access) }

func (l *rangeLock) unlock(ticket uint64) {
	l.mu.Lock()
	l.claims = slices.DeleteFunc(l.claims, func(c claim) bool { return c.ticket == ticket })
	l.mu.Unlock()
	l.released.Broadcast()
}

func (c claim) waitsFor(other claim) bool {
	return other.ticket < c.ticket && other.first < c.end && c.first < other.end &&
		(c.access == exclusive || other.access == exclusive)
}
