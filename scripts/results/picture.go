package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"
)

// renewPicture draws a study's plot from a copy of the study that has only the rows asked for.
// The copy lies beside the study and has the same output directory, so the picture and the tables share their recordings and results.
func (r renewal) renewPicture(asked request) (err error) {
	names := asked.Only["row"]
	delete(asked.Only, "row")
	if len(asked.Only)+len(asked.Not) > 0 {
		return fmt.Errorf("a picture of %s can choose only its rows, with only: {row: [NAME]}", asked.Study)
	}
	text, err := withOnlyRows(studyPath(asked.Study), names)
	if err != nil {
		return err
	}
	file := studyPath(asked.Study + ".picture")
	err = os.WriteFile(file, text, 0o644)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.Remove(file)) }()
	_, err = r.run(asked.Study, file)
	if err != nil {
		return err
	}
	picture, err := os.ReadFile(filepath.Join(r.out, asked.Study, asked.Plot+".svg"))
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join("docs", "img", asked.Study+".svg"), picture, 0o644)
}

// withOnlyRows returns a study's text with the baseline and the named rows alone, or with all its rows if none is named.
func withOnlyRows(path string, names []string) ([]byte, error) {
	text, err := os.ReadFile(path)
	if err != nil || names == nil {
		return text, err
	}
	var study map[string]yaml.Node
	err = yaml.Unmarshal(text, &study)
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", path, err)
	}
	rows := yaml.Node{Kind: yaml.MappingNode}
	for row := range slices.Chunk(study["rows"].Content, 2) {
		if rows.Content == nil || slices.Contains(names, row[0].Value) {
			rows.Content = append(rows.Content, row...)
		}
	}
	if len(rows.Content) != 2*(1+len(names)) {
		return nil, fmt.Errorf("%s lacks some of the rows %q after its baseline", path, names)
	}
	study["rows"] = rows
	return yaml.Marshal(study)
}
