package cli

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/internal/testkit"
)

func TestWhyIsInEveryFormAndKeepsNamesText(t *testing.T) {
	dir := t.TempDir()
	var trace strings.Builder
	for i := range 4000 {
		fmt.Fprintf(&trace, "%d;1;=<b>\x1b\n%d;1;set\n", i%400, 400+i*i%37)
	}
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "trace"), []byte(trace.String()), 0o644))
	flags := "--trace " + dir + "/trace --columns offset:4K,size:4K,group --erase-block 64k --counting --passes 2 "
	for _, line := range []string{"run --why --code raw ", "compare --why --code raw,raw+trellis --merge-buffer none,8k "} {
		text := succeeds(t, line+flags)
		if !strings.Contains(text, `=<b>\x1b`) || !strings.Contains(text, "unused writes") || !strings.Contains(text, "die soon enough") {
			t.Errorf("%s: %s", line, text)
		}
	}
	var rows []struct{ Why *experiment.Why }
	testkit.Must(t, json.Unmarshal([]byte(succeeds(t, "compare --why --json "+flags)), &rows))
	if why := rows[0].Why; why.Erases.HostWrites == 0 || len(why.Groups) != 2 || why.Groups[0].Lives == nil {
		t.Errorf("%+v", why)
	}
	records, err := csv.NewReader(strings.NewReader(succeeds(t, "compare --why --csv "+flags))).ReadAll()
	if err != nil || records[1][slices.Index(records[0], "why.erases.host_writes")] != fmt.Sprint(rows[0].Why.Erases.HostWrites) {
		t.Error(records, err)
	}
	table := succeeds(t, "compare --report "+dir+"/page --plots "+dir+"/plots "+flags)
	for file, want := range map[string]string{"page": "=&lt;b&gt;", "plots/lives.svg": "=&lt;b&gt;", "plots/lives.csv": "'=<b>"} {
		text, err := os.ReadFile(filepath.Join(dir, file))
		if err != nil || !strings.Contains(string(text), want) || strings.Contains(string(text), "\x1b") || strings.Contains(table, "unused writes") {
			t.Errorf("%s lacks %q: %v", file, want, err)
		}
	}
}
