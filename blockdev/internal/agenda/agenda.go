// Package agenda keeps events in order of their virtual times.
package agenda

import "time"

// Agenda is a heap of events, the earliest first. Unlike container/heap it does
// not allocate for each. The zero value is empty.
type Agenda[T any] struct{ events []event[T] }

type event[T any] struct {
	what T
	at   time.Duration
}

// Len is the number of events.
func (a *Agenda[T]) Len() int { return len(a.events) }

// Next is the time of the earliest event. There must be one.
func (a *Agenda[T]) Next() time.Duration { return a.events[0].at }

// Add enters an event.
func (a *Agenda[T]) Add(at time.Duration, what T) {
	a.events = append(a.events, event[T]{})
	i := len(a.events) - 1
	for ; i > 0 && at < a.events[(i-1)/2].at; i = (i - 1) / 2 {
		a.events[i] = a.events[(i-1)/2]
	}
	a.events[i] = event[T]{what, at}
}

// Pop removes the earliest event, and returns it.
func (a *Agenda[T]) Pop() T {
	first, n, i := a.events[0].what, len(a.events)-1, 0
	last := a.events[n]
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && a.events[child+1].at < a.events[child].at {
			child++
		}
		if a.events[child].at >= last.at {
			break
		}
		a.events[i] = a.events[child]
	}
	a.events[i] = last
	a.events = a.events[:n]
	return first
}
