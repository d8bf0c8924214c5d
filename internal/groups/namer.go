package groups

import (
	"cmp"
	"regexp"
)

const (
	// OtherName stands for the writes that have no group, or whose groups are too small to list.
	OtherName = "(other)"
	// AllName is the name of the only group of a load that names no groups.
	AllName = "(all)"
	// mostRemembered bounds the labels whose group need not be worked out again.
	mostRemembered = 1 << 12
)

// Kind says what a label's text is.
type Kind uint8

// The kinds of a label. Only a path has its numbers folded.
const (
	Path Kind = iota
	Column
	Device
)

// Label is what a write's group is worked out from.
type Label struct {
	// Tenant, unless empty, is the trace among several that has the write.
	Tenant string
	Text   string
	Kind   Kind
}

func (l Label) String() string {
	if l.Tenant == "" || l.Text == "" {
		return l.Tenant + l.Text
	}
	return l.Tenant + ": " + l.Text
}

// Namer gives labels the names of their groups. It is not safe for concurrent use.
type Namer struct {
	rules   Rules
	matched []bool // by rule
	folder  folder
	// remembered has recent labels, and last the latest label, since most writes follow a write to the same file.
	remembered map[Label]string
	last       Label
	lastName   string
}

// NewNamer returns a Namer that tries some rules before it folds a path's numbers.
func NewNamer(rules Rules) *Namer {
	return &Namer{rules: rules, matched: make([]bool, len(rules)), folder: newFolder(), remembered: map[Label]string{}}
}

// Of returns the name of a label's group, which is never empty.
func (n *Namer) Of(label Label) string {
	if label == n.last && n.lastName != "" {
		return n.lastName
	}
	name, known := n.remembered[label]
	if !known {
		name = n.workOut(label)
		if len(n.remembered) == mostRemembered {
			clear(n.remembered)
		}
		n.remembered[label] = name
	}
	n.last = label
	n.lastName = name
	return name
}

func (n *Namer) workOut(label Label) string {
	rule := n.rules.match(label.Text)
	switch {
	case rule >= 0:
		n.matched[rule] = true
		return n.rules[rule].name
	case label.Kind == Path:
		label.Text = n.folder.fold(label.Text)
	case label.Kind == Device && label.Tenant != "": // a tenant's devices are one group
		label.Text = ""
	}
	return cmp.Or(label.String(), AllName)
}

// Unmatched lists the rules that have named no label's group.
func (n *Namer) Unmatched() (texts []string) {
	for i, matched := range n.matched {
		if !matched {
			texts = append(texts, n.rules[i].text)
		}
	}
	return texts
}

// folder puts # in the place of each number in a path.
type folder struct{ words, hex, digits *regexp.Regexp }

func newFolder() folder {
	return folder{regexp.MustCompile(`[[:alnum:]]+`), regexp.MustCompile(`^[[:xdigit:]]+$`), regexp.MustCompile(`[0-9]+`)}
}

// fold takes a word of hexadecimal digits for a number only if the word is unlikely to be a name, as db1 and cafe are.
func (f folder) fold(path string) string {
	const leastWithADigit, leastWithout = 4, 8
	return f.words.ReplaceAllStringFunc(path, func(word string) string {
		digit := f.digits.FindStringIndex(word)
		isNumber := len(word) >= leastWithout || digit != nil && (digit[0] == 0 || len(word) >= leastWithADigit)
		if isNumber && f.hex.MatchString(word) {
			return "#"
		}
		return f.digits.ReplaceAllLiteralString(word, "#")
	})
}
