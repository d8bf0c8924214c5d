package groups

import (
	"fmt"
	"slices"
	"testing"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/internal/testkit"
)

func TestNumbersAreFolded(t *testing.T) {
	r := NewNamer(nil)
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
		if got := r.Of(Label{Text: path, Kind: Path}); got != want {
			t.Errorf("%q is in %q, want %q", path, got, want)
		}
	}
	if got := r.Of(Label{Text: "8,16", Kind: Device}); got != "8,16" {
		t.Errorf("a device is in %q", got)
	}
}

func TestTheFirstRuleThatMatchesNamesTheGroup(t *testing.T) {
	rules, err := ParseRules([]string{"wal=*.log", " tables = /pg/base/ ", "wal=pg_wal", "deep=./a/**/z", "disk=sda", "never=*.log", "eq=a=b"})
	testkit.Must(t, err)
	r := NewNamer(rules)
	for label, want := range map[Label]string{
		{Text: "/db/7.log"}: "wal", {Text: "/7.log"}: "wal", {Text: "/pg/pg_wal/1"}: "wal", {Text: "/pg/base/5/1"}: "tables", {Text: "/x/pg/base/1"}: "/x/pg/base/#",
		{Text: "/a/b/c/z"}: "deep", {Text: "/a=b"}: "eq", {Tenant: "b.log", Text: "sdb", Kind: Device}: "b.log", {Tenant: "b.log", Text: "sda", Kind: Device}: "disk",
		{Tenant: "a.csv", Text: "/pg/base/1"}: "tables", {Tenant: "a.csv", Text: "x"}: "a.csv: x", {}: AllName,
	} {
		if got := r.Of(label); got != want {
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

func TestABusyGroupKeepsItsNumberAmongAnyNumberOfOthers(t *testing.T) {
	r := NewRegistry(nil)
	early := r.Of("/early")
	for i := range 3 * Most {
		name := fmt.Sprintf("/tmp%c%c%c", 'g'+i%20, 'g'+i/20%20, 0x100+i/400)
		got := r.Of(name)
		if got.Number == placement.NoGroup || got.Number >= placement.MostGroups || got.Number == early.Number || r.GroupName(got.Number) != name {
			t.Fatalf("%s is in %+v", name, got)
		}
		if i%1000 == 0 && r.Of("/early") != early {
			t.Fatalf("after %d others, the early group is %+v", i, r.Of("/early"))
		}
	}
}
