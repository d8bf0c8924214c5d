package study

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"go.yaml.in/yaml/v3"
)

// file is a study as it is written, before its keys are known to be flags.
type file struct {
	settings    section
	loads, rows []section
	sweep       section
	plots       []*entry
}

// section is the settings, the sweep, a load or a row.
type section struct {
	// name is set only for a load or a row.
	name    string
	line    int
	entries []*entry
}

// entry is a key with its value, or with a list of values.
type entry struct {
	key    string
	values []string
	// written is the values as the file has them, since paths among them get resolved.
	written string
	isList  bool
	line    int
}

func (e *entry) String() string { return e.key + ": " + e.written }

// lineError is a mistake in a study's file.
type lineError struct {
	line int
	error
}

func (e lineError) Unwrap() error { return e.error }

func errorAt(line int, format string, args ...any) error {
	return lineError{line, fmt.Errorf(format, args...)}
}

// pair is a key of a mapping with its value.
type pair struct {
	key   string
	line  int
	value *yaml.Node
}

func parse(text []byte) (*file, error) {
	root, err := decode(text)
	if err != nil {
		return nil, err
	}
	pairs, err := pairsOf(root, "a study")
	if err != nil {
		return nil, err
	}
	f := new(file)
	for _, p := range pairs {
		switch p.key {
		case "settings":
			f.settings, err = sectionOf(p)
		case "sweep":
			f.sweep, err = sectionOf(p)
		case "loads":
			f.loads, err = namedSections(p)
		case "rows":
			f.rows, err = namedSections(p)
		case "plot":
			f.plots, err = plotsOf(p)
		default:
			keys := []string{"settings", "loads", "rows", "sweep", "plot"}
			err = errorAt(p.line, "a study has no key %q; the nearest is %s, and flags go under settings, a load, a row or sweep", p.key, nearest(p.key, keys))
		}
		if err != nil {
			return nil, err
		}
	}
	switch {
	case f.loads == nil:
		return nil, errorAt(root.Line, "the study has no loads; add one, as in loads: {Zipf: {workload: \"zipf:1.2\", data: 72M}}")
	case f.rows == nil:
		return nil, errorAt(root.Line, "the study has no rows; add them, as in rows: {uncoded: {code: raw}, coded: {code: raw+trellis}}")
	}
	return f, nil
}

func decode(text []byte) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var documents []*yaml.Node
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, fmt.Errorf("%w (the mistake may be further down); a study is YAML in UTF-8, indented with spaces, and a value with special characters needs quotes", err)
		}
		if !isNull(document.Content[0]) {
			documents = append(documents, document.Content[0])
		}
	}
	switch {
	case documents == nil:
		return nil, errors.New("the file is empty; 'womfs study --help' shows a study")
	case len(documents) > 1:
		return nil, errorAt(documents[1].Line, "a second document starts here; keep one study in a file")
	}
	return documents[0], nil
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.ShortTag() == "!!null" }

// pairsOf takes a null for a mapping with no keys.
func pairsOf(mapping *yaml.Node, what string) (pairs []pair, err error) {
	if mapping.Kind != yaml.MappingNode && !isNull(mapping) {
		return nil, errorAt(mapping.Line, "%s must be keys with values, as in \"key: value\", with a space after each colon and no dash in front", what)
	}
	lines := map[string]int{}
	for nodes := range slices.Chunk(mapping.Content, 2) {
		key := resolved(nodes[0])
		p := pair{key.Value, nodes[0].Line, resolved(nodes[1])}
		switch {
		case key.ShortTag() == "!!merge":
			return nil, errorAt(p.line, "a study has no merge keys; put what rows or loads share under settings")
		case key.Kind != yaml.ScalarNode || strings.Trim(p.key, " -") == "" || strings.ContainsFunc(p.key, unicode.IsControl):
			return nil, errorAt(p.line, "a key or a name must be one line of text")
		case lines[p.key] > 0:
			return nil, errorAt(p.line, "%s has %q twice, here and on line %d; drop or rename one", what, p.key, lines[p.key])
		}
		lines[p.key] = p.line
		pairs = append(pairs, p)
	}
	return pairs, nil
}

func namedSections(of pair) (sections []section, err error) {
	pairs, err := pairsOf(of.value, of.key)
	if err != nil {
		return nil, err
	}
	for _, p := range pairs {
		s, err := sectionOf(p)
		if err != nil {
			return nil, err
		}
		sections = append(sections, s)
	}
	return sections, nil
}

func sectionOf(of pair) (section, error) {
	s := section{name: of.key, line: of.line}
	pairs, err := pairsOf(of.value, of.key)
	if err != nil {
		return s, err
	}
	for _, p := range pairs {
		e, err := entryOf(p)
		if err != nil {
			return s, err
		}
		s.entries = append(s.entries, e)
	}
	return s, nil
}

// entryOf keeps each value as it is written, since a flag reads its own text. A null is no value.
func entryOf(p pair) (*entry, error) {
	e := &entry{key: p.key, line: p.line, isList: p.value.Kind == yaml.SequenceNode}
	nodes := []*yaml.Node{p.value}
	if e.isList {
		nodes = p.value.Content
	}
	for _, node := range nodes {
		node = resolved(node)
		if node.Kind != yaml.ScalarNode {
			return nil, errorAt(node.Line, "%s takes plain values; put a value in quotes if it has a colon and a space, or brackets", p.key)
		}
		if !isNull(node) {
			e.values = append(e.values, node.Value)
		}
	}
	e.written = strings.Join(e.values, ", ")
	if e.isList {
		e.written = "[" + e.written + "]"
	}
	return e, nil
}

// plotsOf returns an entry for each key that is to be plotted.
func plotsOf(p pair) (plots []*entry, err error) {
	list, err := entryOf(p)
	if err != nil {
		return nil, err
	}
	for i, key := range list.values {
		line := p.line
		if len(p.value.Content) == len(list.values) {
			line = p.value.Content[i].Line
		}
		plots = append(plots, &entry{key: key, line: line})
	}
	return plots, nil
}

// nearest returns the key that was most likely meant by a wrong key.
func nearest(wrong string, keys []string) string {
	wrong = strings.ToLower(strings.TrimLeft(wrong, "-"))
	distance := func(key string) int {
		d := levenshtein.ComputeDistance(wrong, key)
		if strings.Contains(key, wrong) || strings.HasPrefix(wrong, key) { // cut short, or with its value attached
			return min(d, 2)
		}
		return d
	}
	return slices.MinFunc(keys, func(a, b string) int { return distance(a) - distance(b) })
}
