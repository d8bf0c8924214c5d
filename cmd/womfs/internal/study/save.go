package study

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/womfs/womfs/blockdev/experiment/plan"
	"github.com/womfs/womfs/cmd/womfs/internal/flags"
)

// Save writes the flags of a comparison, which have been checked, to a new file as a study.
func Save(path string, compare *flags.Experiment, names plan.Names) error {
	root, err := describe(compare, names, filepath.Dir(path))
	if err != nil {
		return err
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err = errors.Join(encoder.Encode(root), encoder.Close())
	if err != nil {
		return err
	}
	err = (&Study{Path: path}).prepare(text.Bytes(), names)
	if err != nil {
		return flags.Mistake(fmt.Errorf("each row of a study must be able to run, so shorten the lists: %w", err))
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s exists; remove it, or choose another name", path)
	}
	if err != nil {
		return err
	}
	_, err = text.WriteTo(file)
	return errors.Join(err, file.Close())
}

// describe makes a row of each code, and a sweep of the other lists, with the longest as the x axis.
// With one code, compare sets its rows against each other, so the first list that rows can differ in becomes the rows.
func describe(compare *flags.Experiment, names plan.Names, dir string) (*yaml.Node, error) {
	settings, sweep := mapping(), mapping()
	name, load, err := describeSource(compare, dir)
	if err != nil {
		return nil, err
	}
	rows, err := codeRows(compare.Plan, names)
	if err != nil {
		return nil, err
	}
	options := slices.DeleteFunc(compare.Plan.Options(), func(o *plan.Option) bool { return o.Name == "code" || o.Name == "update" })
	slices.SortStableFunc(options, func(a, b *plan.Option) int { return max(len(b.Given()), 1) - max(len(a.Given()), 1) })
	for _, o := range options {
		var values []string
		for _, setting := range o.Given() {
			values = append(values, setting.Value)
		}
		switch {
		case len(values) == 0:
		case len(values) > 1 && len(rows.Content) == 2 && !o.Shared:
			settings.Content = append(settings.Content, rows.Content[1].Content...)
			rows = mapping()
			for _, value := range values {
				add(rows, o.Name+" "+value, inLine(o.Name, value))
			}
		case len(values) > 1:
			add(sweep, o.Name, list(values))
		case o.Name == "workload" || o.Name == "data":
			add(load, o.Name, scalar(values[0]))
		default:
			add(settings, o.Name, scalar(values[0]))
		}
	}
	loads := mapping()
	add(loads, name, load)
	root := mapping()
	for i, part := range []*yaml.Node{settings, loads, rows, sweep} {
		if part.Content != nil {
			add(root, []string{"settings", "loads", "rows", "sweep"}[i], part)
		}
	}
	return root, nil
}

// describeSource returns a name for the load, and its trace or program as seen from a directory.
func describeSource(compare *flags.Experiment, dir string) (name string, load *yaml.Node, err error) {
	name = compare.Plan.Option("workload").String()
	load = mapping()
	for _, source := range compare.Sources() {
		values := slices.Clone(source.Values)
		for i, value := range values {
			switch source.Name {
			case "trace":
				name = filepath.Base(values[0])
				values[i], err = relativeTo(dir, value)
			case "exec", "setup":
				name = "program"
				err = checkOldDirectory(dir, value)
			}
			if err != nil {
				return "", nil, err
			}
		}
		if len(values) == 1 {
			add(load, source.Name, scalar(values[0]))
		} else {
			add(load, source.Name, list(values))
		}
	}
	return name, load, nil
}

func relativeTo(dir, path string) (string, error) {
	if filepath.IsAbs(path) || path == "-" || dir == "." {
		return path, nil
	}
	here, hereErr := realPath(".")
	there, thereErr := realPath(dir)
	err := errors.Join(hereErr, thereErr)
	if err != nil {
		return "", err
	}
	return filepath.Rel(there, filepath.Join(here, path))
}

func realPath(path string) (string, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(absolute)
}

// checkOldDirectory refuses a command that would find other files in the study than in the comparison.
func checkOldDirectory(dir, command string) error {
	back, err := relativeTo(dir, ".")
	if err == nil && back != "." && strings.Contains(command, "OLDPWD") {
		return errors.New("in a study, $OLDPWD is the directory of its file; save the study in this directory")
	}
	return err
}

// codeRows has a row for each code, and another for the naive update of a code that has such an update.
func codeRows(compare *plan.Plan, names plan.Names) (*yaml.Node, error) {
	rows := mapping()
	updates := strings.Split(strings.ToLower(compare.Option("update").String()), ",")
	for spec := range strings.SplitSeq(compare.Option("code").String(), ",") {
		hasNaive, err := hasNaiveUpdate(compare, names, spec)
		if err != nil {
			return nil, err
		}
		for i, update := range updates {
			switch {
			case update == "naive" && hasNaive:
				add(rows, spec+" (naive)", inLine("code", spec, "update", update))
			case hasNaive || i == 0:
				add(rows, spec, inLine("code", spec))
			}
		}
	}
	return rows, nil
}

// hasNaiveUpdate reports whether a code has the naive update on any cell type of a comparison.
func hasNaiveUpdate(compare *plan.Plan, names plan.Names, spec string) (bool, error) {
	naive := plan.NewSweep(names)
	err := errors.Join(naive.Set("code", spec), naive.Set("update", "naive"))
	for _, cells := range slices.Concat(compare.Option("cell").Given(), compare.Option("levels").Given()) {
		err = errors.Join(err, naive.Set(cells.Name, cells.Value))
	}
	return naive.Unused("update") == nil, err
}

func mapping() *yaml.Node { return &yaml.Node{Kind: yaml.MappingNode} }

// scalar has no tag, so that a number or a boolean gets no quotes. Text that would read as null needs quotes.
func scalar(text string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	if isNull(node) {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}

func add(to *yaml.Node, key string, value *yaml.Node) {
	to.Content = append(to.Content, scalar(key), value)
}

// inLine is a mapping on one line, of keys and values in turn.
func inLine(texts ...string) *yaml.Node {
	node := list(texts)
	node.Kind = yaml.MappingNode
	return node
}

func list(texts []string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	for _, text := range texts {
		node.Content = append(node.Content, scalar(text))
	}
	return node
}
