package cli

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/plan"
)

func commands(t *testing.T) []*cobra.Command {
	t.Helper()
	names, err := plan.NewNames(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return newRootCommand(Extensions{}, names, nil).Commands()
}

// commandLine runs womfs in this process.
func commandLine(stdin string, args ...string) (stdout, stderr string, code int) {
	var out, errs bytes.Buffer
	code = execute(Extensions{}, args, strings.NewReader(stdin), &out, &errs)
	return out.String(), errs.String(), code
}

func succeeds(t *testing.T, line string) string {
	t.Helper()
	stdout, stderr, code := commandLine("", strings.Fields(line)...)
	if code != 0 {
		t.Fatalf("%s: exit %d: %s", line, code, stderr)
	}
	return stdout
}

type comparedRow struct {
	blockdev.Stats
	Label          string
	Fits           bool
	EraseReduction *float64 `json:"erase_reduction"`
}

func compared(t *testing.T, flags string) (rows []comparedRow) {
	t.Helper()
	if err := json.Unmarshal([]byte(succeeds(t, "compare --json --precondition=false "+flags)), &rows); err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestWrongUsageNamesTheCauseAndMakesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, words := range map[string]string{
		"mkfz vol":                                    "mkfs",
		"mkfs":                                        "missing VOLUME",
		"mkfs a b":                                    `unexpected argument "b"`,
		"mkfs vol --fast":                             "unknown flag",
		"mkfs vol --size 1,5G":                        "not a size",
		"mkfs vol --size 0":                           "impossible size",
		"mkfs vol --size 100":                         "4KiB to",
		"mkfs vol --size 9T":                          "4KiB to",
		"mkfs vol --raw-size 1M":                      "4.0 MiB or more",
		"mkfs vol --size 1M --raw-size 64M":           "raw-size",
		"mkfs vol --levels 33":                        "32",
		"mkfs vol --levels 0":                         "32",
		"mkfs vol --levels 8 --cell tlc":              "levels",
		"mkfs vol --cell xlc":                         "qlc",
		"mkfs vol --spare 100":                        "at most 90",
		"mkfs vol --code zigzag":                      "imbalance",
		"mkfs vol --levels 2":                         "levels",
		"mkfs vol --code raw --update naive":          "imbalance",
		"mount vol":                                   "missing MOUNTPOINT",
		"mount vol mnt --gc best":                     "greedy",
		"mount vol mnt -o gc=best":                    "greedy",
		"mount vol mnt --wear-gap -1":                 "whole number",
		"mount vol mnt --reuse false":                 `unexpected argument "false"`,
		"run":                                         "give --workload and --data",
		"run --workload zipf --data 1M":               "zipf:1.2",
		"run --trace x --data 1M":                     "drop --workload and --data",
		"run --workload uniform --data 1M --passes 0": "--passes",
		"run --workload uniform --data 1M --gc fifo,greedy":             "only womfs compare",
		"run --workload uniform --data 1M --code raw --bitline-limit 6": "15 or more",
		"compare --workload uniform --data 1M --code raw,zigzag":        "zigzag",
		"compare --workload uniform --data 1M --json --csv":             "csv",
	} {
		if stdout, stderr, code := commandLine("", strings.Fields(line)...); code != exitUsage || stdout != "" || !strings.Contains(stderr, words) {
			t.Errorf("%s: exit %d, %q", line, code, stderr)
		}
	}
	for line, want := range map[string]int{"fsck": fsckUsage, "fsck vol": fsckFailure, "stats vol": exitFailure, "run --trace missing": exitFailure, "run --workload uniform --data 9G": exitFailure} {
		if _, stderr, code := commandLine("", strings.Fields(line)...); code != want || stderr == "" {
			t.Errorf("%s: exit %d, %q", line, code, stderr)
		}
	}
	if left, err := os.ReadDir("."); err != nil || len(left) > 0 {
		t.Errorf("left %v: %v", left, err)
	}
}

func TestEveryCommandHasHelpWithAnExampleAndAManualPage(t *testing.T) {
	dir := t.TempDir()
	succeeds(t, "man "+dir)
	for _, cmd := range commands(t) {
		if cmd.Hidden {
			continue
		}
		if _, err := os.Stat(filepath.Join(dir, "womfs-"+cmd.Name()+".1")); err != nil || !strings.Contains(succeeds(t, cmd.Name()+" --help"), "Examples:\n  ") {
			t.Errorf("%s: %v", cmd.Name(), err)
		}
	}
	if page, err := os.ReadFile(filepath.Join(dir, "womfs-run.1")); err != nil || !strings.Contains(string(page), "time: requests in flight") {
		t.Errorf("a flag has lost its heading in the manual page: %v", err)
	}
	if version := succeeds(t, "--version"); !strings.HasPrefix(version, "womfs version ") {
		t.Error(version)
	}
}

func TestTheSeedDecidesTheOutput(t *testing.T) {
	const line = "run --raw-size 8M --levels 6 --workload hotcold:80/20 --data 1M --gc random --passes 20 --precondition=false --json --seed "
	if first := succeeds(t, line+"1"); first != succeeds(t, line+"1") || first == strings.ReplaceAll(succeeds(t, line+"2"), `"seed": 2`, `"seed": 1`) {
		t.Error("the output does not follow the seed")
	}
}

func TestATraceFromStandardInputSizesTheChip(t *testing.T) {
	const trace = "1,host,0,Write,409600000,10000,1\n2,host,1,Write,512,512,1\n3,host,0,Read,409600000,4096,1\n"
	stdout, stderr, _ := commandLine(trace, strings.Fields("run --trace - --passes 3 --precondition=false --json")...)
	var s blockdev.Stats
	if err := json.Unmarshal([]byte(stdout), &s); err != nil {
		t.Fatal(err, stderr)
	}
	if s.Host != (blockdev.Host{Writes: 6, BytesWritten: 3 * 10512, BytesRead: 3 * 4096}) || s.Programs.Total != 12 || s.Device.CapacityBytes != 4*4096 || !strings.Contains(stderr, "no erase") {
		t.Errorf("%s%s", stdout, stderr)
	}
}

//womfs:concurrent
func TestCompareSweepsOnTheSameCells(t *testing.T) {
	rows := compared(t, "--size 1M --workload uniform --data 1M --passes 60 --code raw --code imbalance,RAW --update frontier,naive --gc greedy,fifo")
	var labels []string
	for _, row := range rows {
		labels = append(labels, row.Label)
		if row.Device.Cells != rows[0].Device.Cells || row.Host != rows[0].Host || *row.EraseReduction != float64(rows[0].Erases.Total)/float64(row.Erases.Total) {
			t.Errorf("%s: %+v", row.Label, row)
		}
	}
	if want := []string{"raw gc=greedy", "imbalance:a=3 gc=greedy", "imbalance:a=3 (naive) gc=greedy", "raw gc=fifo", "imbalance:a=3 gc=fifo", "imbalance:a=3 (naive) gc=fifo"}; !slices.Equal(labels, want) {
		t.Errorf("got %q", labels)
	}
}

func TestACodeThatCannotHoldTheDataIsShownInEveryFormat(t *testing.T) {
	const flags = "--raw-size 8M --workload uniform --data 4M --passes 3 "
	if rows := compared(t, flags); !rows[0].Fits || rows[1].Fits || rows[1].EraseReduction != nil || rows[1].Device.CapacityBytes == 0 {
		t.Errorf("%+v", rows)
	}
	page := filepath.Join(t.TempDir(), "<b>.html")
	table := succeeds(t, "compare --precondition=false "+flags+"--report "+page)
	html, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(succeeds(t, "compare --csv --precondition=false "+flags))).ReadAll()
	if err != nil || len(records) != 3 || records[2][slices.Index(records[0], "erases.total")] != "" {
		t.Fatal(records, err)
	}
	for _, text := range []string{table, string(html), strings.Join(records[2], " ")} {
		if !strings.Contains(text, "cannot hold the data") {
			t.Error(text)
		}
	}
	if text := string(html); strings.Count(text, `src="data:image/svg`) != 8 || strings.Contains(text, "<b>") || strings.Contains(text, "://") || !strings.Contains(text, "womfs compare") {
		t.Error("the page is not self-contained, lacks a plot or the command, or took a file name for markup")
	}
}

func TestHelpFitsItsColumnsAndGroupsItsFlags(t *testing.T) {
	const (
		models     = "Model of time; Model of wear and errors"
		experiment = "Common flags; More on the load; Reading a trace; Running a program; More on the chip; More on the policy; Other flags; " + models
	)
	headings := map[string]string{"run": experiment, "compare": experiment, "mount": "Flags; Policy; " + models}
	for _, cmd := range commands(t) {
		help := succeeds(t, cmd.Name()+" --help")
		for line := range strings.SplitSeq(help, "\n") {
			if utf8.RuneCountInString(line) > 100 || strings.Contains(line, "[=true") {
				t.Errorf("%s: %q", cmd.Name(), line)
			}
		}
		var got []string
		for _, heading := range regexp.MustCompile(`(?m)^(\w[\w ]*):\n +-`).FindAllStringSubmatch(help, -1) {
			got = append(got, heading[1])
		}
		if want := cmp.Or(headings[cmd.Name()], "Flags"); strings.Join(got, "; ") != want {
			t.Errorf("%s has the headings %q", cmd.Name(), got)
		}
	}
}

// listedFlags returns the names of the flags that a part of a help lists, in order.
func listedFlags(help string) (names []string) {
	for _, match := range regexp.MustCompile(`(?m)^  (?:-\w, |    )--([\w-]+).*  `).FindAllStringSubmatch(help, -1) {
		names = append(names, match[1])
	}
	return names
}

func TestHelpHasAnOrdinaryExperimentInItsFirst60Lines(t *testing.T) {
	const common = "workload data trace exec setup fs code cell raw-size fill erase-block scheme gc separate hints counting passes why "
	for command, want := range map[string]string{"run": common + "json", "compare": common + "report plots json csv"} {
		start, _, _ := strings.Cut(succeeds(t, command+" --help"), "\n\nMore on the load:\n")
		if got := strings.Join(listedFlags(start), " "); got != want {
			t.Errorf("%s starts with the flags %s", command, got)
		}
		if lines := strings.Count(start, "\n") + 1; lines > 60 {
			t.Errorf("the common flags of %s end on line %d", command, lines)
		}
	}
}

func TestHelpListsEveryFlagOnce(t *testing.T) {
	for _, cmd := range commands(t) {
		cmd.InitDefaultHelpFlag()
		listed := listedFlags(succeeds(t, cmd.Name()+" --help"))
		var defined []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { defined = append(defined, flag.Name) })
		if !slices.Equal(listed, defined) {
			t.Errorf("%s lists %v, and has %v", cmd.Name(), listed, defined)
		}
	}
}

func TestMkfsNamesTheLimitsOfAVolume(t *testing.T) {
	t.Chdir(t.TempDir())
	const limits = "use 4KiB to 512 GiB"
	wantUsageErrors(t, map[string]string{"mkfs vol --size 64T": limits, "mkfs vol --size 513G": limits, "mkfs vol --raw-size 5T": limits, "mkfs vol --size 100": limits})
}
