package groups

import (
	"fmt"
	"slices"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/internal/testkit"
)

func TestNumbersAreFolded(t *testing.T) {
	r := NewRegistry(nil)
	for path, want := range map[string]string{
		"/db/001279.sst":                        "/db/#.sst",
		"/db/MANIFEST-000005":                   "/db/MANIFEST-#",
		"/pg/pg_wal/0000000100000000000001A9":   "/pg/pg_wal/#",
		"/pg/base/5/16396_fsm":                  "/pg/base/#/#_fsm",
		"/pg/pg_xact/000A":                      "/pg/pg_xact/#",
		"/550e8400-e29b-41d4-a716-446655440000": "/#-#-#-#-#",
		"/objects/3f/deadbeefcafe":              "/objects/#/#",
		"/db1/cafe/ib_logfile0":                 "/db#/cafe/ib_logfile#",
		"/año 2\xff":                            "/año #\xff",
	} {
		if got := r.Of(Label{Text: path, IsPath: true}, 1).Name; got != want {
			t.Errorf("%q is in %q, want %q", path, got, want)
		}
	}
	if got := r.Of(Label{Text: "8,16"}, 1).Name; got != "8,16" {
		t.Errorf("a device is in %q", got)
	}
}

func TestTheFirstRuleThatMatchesNamesTheGroup(t *testing.T) {
	rules, err := ParseRules([]string{"wal=*.log", " tables = /pg/base/ ", "wal=pg_wal", "deep=./a/**/z", "second=b.csv", "never=*.log", "eq=a=b"})
	testkit.Must(t, err)
	r := NewRegistry(rules)
	for label, want := range map[Label]string{
		{Text: "/db/7.log"}: "wal", {Text: "/7.log"}: "wal", {Text: "/pg/pg_wal/1"}: "wal", {Text: "/pg/base/5/1"}: "tables", {Text: "/x/pg/base/1"}: "/x/pg/base/1",
		{Text: "/a/b/c/z"}: "deep", {Text: "/a=b"}: "eq", {Tenant: "b.csv"}: "second", {Tenant: "a.csv", Text: "/pg/base/1"}: "tables", {Tenant: "a.csv", Text: "x"}: "a.csv: x", {}: AllName,
	} {
		if got := r.Of(label, 1); got.Name != want || r.Name(got.Number) != want {
			t.Errorf("%+v is in %+v, want %q", label, got, want)
		}
	}
	if got := r.Unmatched(); !slices.Equal(got, []string{"never=*.log"}) {
		t.Errorf("unmatched: %q", got)
	}
	for _, text := range []string{"", "wal", "=*.log", "wal=", "wal=/", "wal=[a"} {
		if _, err := ParseRules([]string{text}); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
}

func TestManySmallFilesLeaveANumberForABusyGroup(t *testing.T) {
	r := NewRegistry(nil)
	for i := range 3 * Most {
		r.Of(Label{Text: fmt.Sprint(i)}, 1)
	}
	var late Group
	for range earningPrograms {
		late = r.Of(Label{Text: "busy"}, 1)
	}
	for i := range Most {
		if got := r.Of(Label{Text: fmt.Sprint("large", i)}, earningPrograms); got.Number >= placement.MostGroups {
			t.Fatalf("%+v is past the numbers that a device takes", got)
		}
	}
	if late.Number == Other || r.Of(Label{Text: "busy"}, 1) != late || Other != placement.NoGroup {
		t.Errorf("the busy group is %+v", late)
	}
}
