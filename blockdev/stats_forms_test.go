package blockdev

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/womfs/womfs/internal/stats"
	"github.com/womfs/womfs/internal/testkit"
)

var renew = flag.Bool("renew", false, "rewrite the table of keys in docs/reference/stats.md from the declarations") //nolint:gochecknoglobals // go test parses flags before any test runs

// everything returns stats in which no key is null.
func everything() *Stats {
	var fill func(reflect.Value)
	fill = func(v reflect.Value) {
		switch {
		case v.Kind() == reflect.Struct:
			for _, field := range v.Fields() {
				fill(field)
			}
		case v.Kind() == reflect.Pointer:
			v.Set(reflect.New(v.Type().Elem()))
			fill(v.Elem())
		case v.Kind() == reflect.Slice:
			v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		case v.Kind() == reflect.String:
			v.SetString("word")
		case v.CanFloat():
			v.SetFloat(1500)
		}
	}
	s := new(Stats)
	fill(reflect.ValueOf(s).Elem())
	return s
}

func TestTheManualHasEachKeyAsItIsDeclared(t *testing.T) {
	const path, heading = "../docs/reference/stats.md", "| Key | Unit | Kind | Meaning |\n"
	var want strings.Builder
	want.WriteString(heading + "|---|---|---|---|\n")
	for _, f := range new(Stats).declared() {
		if f.Help == "" || !slices.Contains([]string{"setting", "counted", "modelled"}, f.Source) {
			t.Errorf("%s lacks its meaning or its source", f.Key)
		}
		kind := f.Source
		if f.Kind == "counter" {
			kind += ", grows"
		}
		fmt.Fprintf(&want, "| `%s` | %s | %s | %s |\n", f.Key, cmp.Or(f.Unit, "-"), kind, f.Help)
	}
	manual, err := os.ReadFile(path)
	testkit.Must(t, err)
	table := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(heading) + `(\|.*\n)*`).FindIndex(manual)
	if table == nil {
		t.Fatalf("%s has no table that starts with %q", path, heading)
	}
	before, got, after := string(manual[:table[0]]), string(manual[table[0]:table[1]]), string(manual[table[1]:])
	switch {
	case *renew:
		testkit.Must(t, os.WriteFile(path, []byte(before+want.String()+after), 0o644))
	case got != want.String() || !strings.HasPrefix(after, "\n"):
		t.Errorf("the table of keys in %s must match the declarations, and end with an empty line; run go test ./blockdev -run TestTheManualHasEachKey -renew", path)
	}
}

func TestJSONIsWhatTheStructGives(t *testing.T) {
	for _, s := range []*Stats{new(Stats), everything()} {
		if want, err := json.Marshal(s); err != nil || !bytes.Equal(stats.JSON(s.declared()), want) {
			t.Errorf("got\n%s\nwant\n%s", stats.JSON(s.declared()), want)
		}
	}
}

func TestWhatNeedsCellsIsNullWithoutThem(t *testing.T) {
	s := everything()
	s.dropCells()
	var nulls []string
	for _, f := range s.Figures() {
		if f.Value == "null" {
			nulls = append(nulls, f.Key)
		}
	}
	if want := strings.Fields(`programs.used_up_early erases.mean_wordline_spread ici.max_wordline_imbalance ici.max_bitline_imbalance
		ici.adjacent_differences ici.worst_case_ber ici.mean_ber
		ici.max_bitline_rise ici.max_bitline_rise_both_sides ici.mean_bitline_rise ici.bitline_rises
		hot.ici.max_wordline_imbalance hot.ici.max_bitline_imbalance hot.ici.adjacent_differences hot.ici.worst_case_ber hot.ici.mean_ber
		hot.ici.max_bitline_rise hot.ici.max_bitline_rise_both_sides hot.ici.mean_bitline_rise hot.ici.bitline_rises
		uncoded.ici.max_wordline_imbalance uncoded.ici.max_bitline_imbalance uncoded.ici.adjacent_differences uncoded.ici.worst_case_ber uncoded.ici.mean_ber
		uncoded.ici.max_bitline_rise uncoded.ici.max_bitline_rise_both_sides uncoded.ici.mean_bitline_rise uncoded.ici.bitline_rises
		step_down.adjacent_differences.qlc step_down.adjacent_differences.tlc step_down.adjacent_differences.mlc step_down.adjacent_differences.slc
		step_down.max_bitline_rise_both_sides step_down.bitline_rises.qlc step_down.bitline_rises.tlc step_down.bitline_rises.mlc step_down.bitline_rises.slc`); !slices.Equal(nulls, want) {
		t.Errorf("got %v", nulls)
	}
}

// promlint is the linter behind promtool check metrics.
func TestPrometheusPassesItsLinterAndHasEveryKey(t *testing.T) {
	for _, s := range []*Stats{new(Stats), everything()} {
		if problems, err := promlint.New(strings.NewReader(s.Prometheus())).Lint(); err != nil || len(problems) > 0 {
			t.Errorf("%v, %v", problems, err)
		}
	}
	text := everything().Prometheus()
	if got, want := strings.Count(text, "# TYPE"), len(everything().Figures()); got != want {
		t.Errorf("%d metrics for %d keys", got, want)
	}
	if !regexp.MustCompile(`(?m)^womfs_timing_read_p99_seconds 0.0015$`).MatchString(text) {
		t.Errorf("a time is not in seconds:\n%s", text)
	}
}
