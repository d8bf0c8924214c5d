package groups

import (
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// Most is how many groups can have a number at once. Number 0 is for no group, and every number must be below placement.MostGroups.
const Most = 1<<12 - 1

// Group is what a file belongs to.
type Group struct {
	Name   string
	Number int
}

// Registry numbers the groups of a mount as they come. Once all numbers are taken, a new group gets
// the number of the group that was written longest ago. A Registry is safe for concurrent use.
type Registry struct {
	mu      sync.Mutex
	namer   *Namer
	names   []string // by number
	numbers *simplelru.LRU[string, int]
}

// NewRegistry returns a Registry that has no group yet.
func NewRegistry(rules Rules) *Registry {
	numbers, _ := simplelru.NewLRU[string, int](Most, nil) // only a size under 1 fails
	return &Registry{namer: NewNamer(rules), names: []string{OtherName}, numbers: numbers}
}

// Of returns the group of a file that is being written.
func (r *Registry) Of(path string) Group {
	r.mu.Lock()
	defer r.mu.Unlock()
	name := r.namer.Of(Label{Text: path, Kind: Path})
	number, known := r.numbers.Get(name)
	switch {
	case known:
		return Group{name, number}
	case r.numbers.Len() == Most:
		_, number, _ = r.numbers.RemoveOldest()
		r.names[number] = name
	default:
		number = len(r.names)
		r.names = append(r.names, name)
	}
	r.numbers.Add(name, number)
	return Group{name, number}
}

// GroupName returns the name of the group that has a number now.
func (r *Registry) GroupName(number int) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.names[number]
}
