// Command results runs the manual's studies, and renews the tables and the pictures that come from them.
//
//	go run ./scripts/results WOMFS OUT [STUDY...]
//
// It runs in the project's root, and keeps each study's results in a directory under OUT. With no STUDY it renews all.
// A page asks for a table or a picture with a comment on the line before it, whose keys are the fields of request:
//
//	<!-- results {study: fill, down: [row], across: [fill]} -->
package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// tracesDir has the traces that some studies replay. They are not part of the project.
const tracesDir = "traces"

type renewal struct {
	womfs, out string
	// only has the studies to renew, or is empty for all.
	only []string
}

func main() {
	log.SetFlags(0)
	if len(os.Args) < 3 {
		log.Fatal("usage: results WOMFS OUT [STUDY...]")
	}
	r := renewal{os.Args[1], os.Args[2], os.Args[3:]}
	for _, study := range r.only {
		_, err := os.Stat(studyPath(study))
		if err != nil {
			log.Fatal(err)
		}
	}
	pages, _ := filepath.Glob("docs/*/*.md") // the pattern is well formed
	for _, page := range pages {
		err := r.renewPage(page)
		if err != nil {
			log.Fatalf("%s: %v", page, err)
		}
	}
}

func studyPath(name string) string { return filepath.Join("docs", "studies", name+".yaml") }

func (r renewal) renewPage(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	marked := regexp.MustCompile(`(?m)^(<!-- results (.*) -->\n)((?:\|.*\n)*)`)
	renewed := marked.ReplaceAllStringFunc(string(text), func(old string) string {
		parts := marked.FindStringSubmatch(old)
		table, renewErr := r.answer(parts[2])
		err = errors.Join(err, renewErr)
		return parts[1] + cmp.Or(table, parts[3])
	})
	if err != nil || renewed == string(text) {
		return err
	}
	return os.WriteFile(path, []byte(renewed), 0o644)
}

// answer returns the table that a comment asks for. It is empty for a picture, and for a study that is left out.
func (r renewal) answer(comment string) (string, error) {
	var asked request
	decoder := yaml.NewDecoder(strings.NewReader(comment))
	decoder.KnownFields(true)
	err := decoder.Decode(&asked)
	if err != nil {
		return "", fmt.Errorf("read %s: %w", comment, err)
	}
	if leftOut, err := r.leavesOut(asked.Study); leftOut || err != nil {
		return "", err
	}
	if asked.Plot != "" {
		return "", r.renewPicture(asked)
	}
	rows, err := r.run(asked.Study, studyPath(asked.Study))
	if err != nil {
		return "", err
	}
	return asked.table(rows)
}

func (r renewal) leavesOut(study string) (bool, error) {
	text, err := os.ReadFile(studyPath(study))
	if err != nil || len(r.only) > 0 && !slices.Contains(r.only, study) {
		return true, err
	}
	_, noTraces := os.Stat(tracesDir)
	if noTraces != nil && bytes.Contains(text, []byte("/"+tracesDir+"/")) {
		log.Printf("%s is NOT renewed: its traces are not in %s/, and docs/reference/results.md says where they are from", study, tracesDir)
		return true, nil
	}
	return false, nil
}

// run runs a study's file. A row that has run before is not run again.
func (r renewal) run(study, file string) (rows []row, err error) {
	log.Printf("== %s", study)
	cmd := exec.Command(r.womfs, "study", file, "--out", filepath.Join(r.out, study), "--json")
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(output, &rows)
	}
	if err != nil {
		return nil, fmt.Errorf("run the study %s: %w", study, err)
	}
	return rows, nil
}
