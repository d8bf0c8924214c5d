package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestAPictureHasTheBaselineAndTheNamedRows(t *testing.T) {
	path := filepath.Join(t.TempDir(), "study.yaml")
	const study = "loads: {z: {workload: uniform}, a: {workload: churn}}\nrows: {raw: {code: raw}, left out: {code: womv}, coded: {code: trellis}}\n"
	testkit.Must(t, os.WriteFile(path, []byte(study), 0o644))

	got, err := withOnlyRows(path, []string{"coded"})
	const want = "loads: {z: {workload: uniform}, a: {workload: churn}}\nrows:\n    raw: {code: raw}\n    coded: {code: trellis}\n"
	if err != nil || string(got) != want {
		t.Errorf("got %q, %v", got, err)
	}
	_, err = withOnlyRows(path, []string{"coded", "misspelt"})
	if err == nil || !strings.Contains(err.Error(), "misspelt") {
		t.Errorf("a row that the study lacks gave %v", err)
	}
}
