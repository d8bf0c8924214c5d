// Package groups sorts writes into groups: by the name of their file with its numbers folded, or by the rules of --group.
package groups

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// Rules name the groups of some files. The first rule that matches counts.
type Rules []rule

type rule struct {
	name, text string
	// glob matches a path that has no slash in front.
	glob string
}

// ParseRules reads the values of --group.
func ParseRules(texts []string) (rules Rules, err error) {
	for _, text := range texts {
		name, glob, _ := strings.Cut(text, "=")
		name = strings.TrimSpace(name)
		glob = strings.TrimSuffix(strings.TrimSpace(glob), "/")
		if !strings.Contains(glob, "/") && glob != "" {
			glob = "**/" + glob
		}
		glob = strings.TrimPrefix(strings.TrimPrefix(glob, "./"), "/")
		if name == "" || glob == "" || !doublestar.ValidatePattern(glob) {
			return nil, fmt.Errorf("--group %q is not a name and a pattern; write it as in wal='*.log' or tables=/pg/base", text)
		}
		rules = append(rules, rule{name, text, glob})
	}
	return rules, nil
}

// match returns the first rule that matches a path or a directory above it, or -1.
func (rules Rules) match(path string) int {
	path = strings.TrimPrefix(path, "/")
	for i, r := range rules {
		if doublestar.MatchUnvalidated(r.glob, path) || doublestar.MatchUnvalidated(r.glob+"/**", path) {
			return i
		}
	}
	return -1
}

// folder puts # in the place of each number in a path.
type folder struct{ words, hex, digits *regexp.Regexp }

func newFolder() folder {
	return folder{regexp.MustCompile(`[[:alnum:]]+`), regexp.MustCompile(`^[[:xdigit:]]+$`), regexp.MustCompile(`[0-9]+`)}
}

// fold takes a word of hexadecimal digits for a number only if it is unlikely to be a name, as db1 and cafe are.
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
