package groups

import (
	"cmp"
	"path"
	"sync"

	"github.com/womfs/womfs/internal/tally"
)

const (
	// Most is how many groups can have a number, Other included.
	Most = 1 << 12
	// Other is the number of the writes that have no group, or whose group has no number.
	Other = 0
	// OtherName is their name.
	OtherName = "(other)"
	// AllName is that of the one group of a load that names none.
	AllName = "(all)"
	// earningPrograms is what a group must have written to get one of the later half of the numbers, so that a tree of small files cannot take them all.
	earningPrograms = 64
	// mostRemembered bounds the labels whose group need not be worked out again.
	mostRemembered = 1 << 12
)

// Label is what a write's group is worked out from.
type Label struct {
	// Tenant, unless empty, is the trace among several that has the write.
	Tenant string
	// Text is a file's path, or else a trace's own name for a group or a device, which keeps its numbers.
	Text   string
	IsPath bool
}

func (l Label) String() string {
	if l.Tenant == "" || l.Text == "" {
		return l.Tenant + l.Text
	}
	return l.Tenant + ": " + l.Text
}

// Group is what a label stands for.
type Group struct {
	Name   string
	Number int
}

// Registry numbers groups as they come. It is safe for concurrent use.
type Registry struct {
	rules  Rules
	folder folder

	mu      sync.Mutex
	names   []string // by number
	numbers map[string]int
	// remembered has recent labels, and last the latest, since most writes follow one to the same file.
	remembered map[Label]Group
	last       Label
	lastGroup  Group
	matched    []bool // by rule
	// unnumbered has the programs of the groups that have no number.
	unnumbered tally.Tally
}

// NewRegistry returns one that has no group yet.
func NewRegistry(rules Rules) *Registry {
	return &Registry{
		rules: rules, folder: newFolder(), names: []string{Other: OtherName},
		numbers: map[string]int{}, remembered: map[Label]Group{}, matched: make([]bool, len(rules)),
	}
}

// Of returns the group of a write of so many programs.
func (r *Registry) Of(label Label, programs uint64) Group {
	r.mu.Lock()
	defer r.mu.Unlock()
	if label == r.last && r.lastGroup.Number != Other {
		return r.lastGroup
	}
	group, known := r.remembered[label]
	if !known {
		group.Name = r.nameOf(label)
	}
	if group.Number == Other {
		group.Number = r.number(group.Name, programs)
		if len(r.remembered) == mostRemembered {
			clear(r.remembered)
		}
		r.remembered[label] = group
	}
	r.last = label
	r.lastGroup = group
	return group
}

func (r *Registry) nameOf(label Label) string {
	rule := r.rules.match(path.Join(label.Tenant, label.Text))
	if rule < 0 {
		rule = r.rules.match(label.Text)
	}
	if rule >= 0 {
		r.matched[rule] = true
		return r.rules[rule].name
	}
	if label.IsPath {
		label.Text = r.folder.fold(label.Text)
	}
	return cmp.Or(label.String(), AllName)
}

func (r *Registry) number(name string, programs uint64) int {
	number, known := r.numbers[name]
	if known || len(r.names) == Most {
		return number
	}
	if len(r.names) >= Most/2 && r.unnumbered.Programs(name)+programs < earningPrograms {
		r.unnumbered.Add(name, programs, 0)
		return Other
	}
	r.numbers[name] = len(r.names)
	r.names = append(r.names, name)
	return r.numbers[name]
}

// Name returns that of a number which Of has given.
func (r *Registry) Name(number int) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.names[number]
}

// Unmatched lists the rules that no label has met.
func (r *Registry) Unmatched() (texts []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i, matched := range r.matched {
		if !matched {
			texts = append(texts, r.rules[i].text)
		}
	}
	return texts
}
