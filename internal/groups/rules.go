// Package groups sorts writes into groups: by the name of their file with its numbers folded, or by the rules of --group.
package groups

import (
	"fmt"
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
