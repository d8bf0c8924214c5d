package parse

import (
	"fmt"
	"maps"
	"slices"
)

// counts says how often each thing happened that the user should know of.
type counts map[string]int64

// What several formats count. Each is the text of its note.
const (
	noTransfer = "commands that are no read, write or discard of sectors, passed over"
	lostEvents = "events that the tracer lost, so requests may be missing"
)

func (c *counts) add(what string, n int64) {
	if n <= 0 {
		return
	}
	if *c == nil {
		*c = counts{}
	}
	(*c)[what] += n
}

func (c *counts) notes() (notes []string) {
	for _, what := range slices.Sorted(maps.Keys(*c)) {
		notes = append(notes, fmt.Sprintf("%s: %d", what, (*c)[what]))
	}
	return notes
}
