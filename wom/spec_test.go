package wom

import (
	"slices"
	"strings"
	"testing"
)

func TestSpecIsCanonical(t *testing.T) {
	for spec, want := range map[string]string{
		"imbalance": "imbalance:a=3", "stack": "stack:a=3", "lattice": "lattice", "womv": "womv:k=2", "raw": "raw", "WOMv:K=03": "womv:k=3",
	} {
		if got := mustNew(t, spec, 16).Spec(); got != want {
			t.Errorf("%s is %s, want %s", spec, got, want)
		}
	}
}

func TestSpecs(t *testing.T) {
	for levels, want := range map[int][]string{
		2: {"womv:k=1", "raw"},
		4: {"imbalance:a=3", "imbalance:a=4", "stack:a=3", "stack:a=4", "lattice", "lattice:d=1", "womv:k=1", "womv:k=2", "raw"},
	} {
		if got, err := Specs(levels); err != nil || !slices.Equal(got, want) {
			t.Errorf("%d levels: %v, %v; want %v", levels, got, err, want)
		}
	}
}

func TestAnImpossibleChoiceSaysWhatWouldWork(t *testing.T) {
	for _, call := range []struct {
		spec   string
		levels int
		remedy string
	}{
		{"raw", 1, "use 2 to 32"},
		{"raw", 33, "use 2 to 32"},
		{"", 16, "use imbalance[:a=N], stack"},
		{"raw:k=1", 16, "use raw"},
		{"imbalance:", 16, "use imbalance:a=N"},
		{"imbalance:4", 16, "use imbalance:a=N"},
		{"imbalance:d=3", 16, "use imbalance:a=N"},
		{"stack:a=2", 16, "from 3 up"},
		{"lattice:d=0", 16, "from 1 up"},
		{"imbalance", 2, "use raw or womv:k=1, or at least 3 levels"},
		{"lattice", 2, "use raw or womv:k=1, or at least 3 levels"},
		{"imbalance:a=9", 8, "use a from 3 to 8, or at least 9 levels"},
		{"lattice:d=4", 8, "use d from 1 to 3, or at least 11 levels"},
		{"lattice:d=1", 3, "use lattice with no d, or at least 4 levels"},
		{"womv", 3, "use womv:k=1, or at least 4 levels"},
		{"womv:k=9223372036854775807", 16, "use k from 1 to 4"},
		{"womv:k=99999999999999999999", 16, "use womv:k=N"},
	} {
		if _, err := New(call.spec, call.levels); err == nil || !strings.Contains(err.Error(), call.remedy) {
			t.Errorf("%q at %d levels: got %v, want %q", call.spec, call.levels, err, call.remedy)
		}
	}
}
