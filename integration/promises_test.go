package integration

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"go/types"
	"io"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/fs"
	"github.com/womfs/womfs/internal/testkit"
)

const (
	releasedAPI   = "testdata/released/api.txt"
	releasedNames = "testdata/released/names.txt"
)

var renew = flag.Bool("renew", false, "store today's listings as the release's, if they keep the last one's promises") //nolint:gochecknoglobals // go test parses it

func renewListing(t *testing.T, path string, listing []byte) {
	t.Helper()
	if *renew && !t.Failed() {
		testkit.Must(t, os.WriteFile(path, listing, 0o644))
	}
}

func TestPromisedGoNamesRemain(t *testing.T) {
	testkit.Slow(t)
	current := listAPI(t, publicPackages(t))
	for _, text := range apiBreaks(t, readFile(t, releasedAPI), current) {
		t.Error(text)
	}
	renewListing(t, releasedAPI, current)
}

func TestTheGoNamesCheckTellsABreakFromAMove(t *testing.T) {
	const moved = `
		type Stats struct { Base; Host struct { Writes uint64 "a tag" }; Seed int }
		type Base struct{ Size int }
		type Handle struct{ private *int }
		func (Stats) Text() string
		type Code interface{ Spec() string }
	`
	const kept = "\ntype List[T any] struct{ Items []T }\nconst Rate = 0.99\nfunc Run(Code, ...int) (*Stats, List[int])"
	list := func(public, internal string) []byte {
		known := knownPackages{}
		known.check(t, module+"a/internal/b", "package b\n"+internal)
		return listAPI(t, []*types.Package{known.check(t, module+"a", "package a\n"+public)})
	}
	released := list(moved+kept, "")
	aliases := `import "` + module + `a/internal/b"; type (Stats = b.Stats; Base = b.Base; Code = b.Code; Handle = b.Handle)` + kept
	for _, c := range []struct{ old, new, want string }{
		{"", "", ""},
		{`"a tag"`, `"another"; Reads uint64`, ""},
		{"Writes uint64", "Reads uint64", "Writes: removed"},
		{"Writes uint64", "Writes int", "Writes: changed"},
		{"; Seed int", "", "Seed: removed"},
		{"{ Base;", "{ Base Base;", "Size: removed"},
		{"Seed int", "Seed int; hidden []int", "comparable"},
		{"private *int", "private []int", "comparable"},
		{"(Stats) Text", "(*Stats) Text", "Text: removed"},
		{"Spec() string", "Spec() string; More()", "More: added"},
		{"func Run", "func run", "A_Run: removed"},
		{"...int", "[]int", "A_Run: changed"},
		{"0.99", "0.95", "A_Rate: value changed"},
	} {
		edit := func(source string) string { return strings.Replace(source, c.old, c.new, 1) }
		for _, current := range [][]byte{list(edit(moved+kept), ""), list(edit(aliases), edit(moved))} {
			if got := strings.Join(apiBreaks(t, released, current), "\n"); !strings.Contains(got, c.want) || c.want == "" && got != "" {
				t.Errorf("%q for %q: want %q, got %q", c.new, c.old, c.want, got)
			}
		}
	}
}

// names is the set of what scripts can depend on, each as a line such as "flag womfs mount --gc VALUE".
type names map[string]bool

func (n names) add(words ...string) { n[strings.Join(words, " ")] = true }

func (n names) addCommand(t *testing.T, command ...string) {
	help, name := run(t, "/", append(slices.Clone(command), "--help")...), strings.Join(command, " ")
	n.add("command", name)
	// A wrapped line of an example looks like a flag's line, and may belong to another command.
	listed := regexp.MustCompile(`(?s)\nExamples:\n.*?\n\n(\S)`).ReplaceAllString(help, "\n$1")
	for _, m := range regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S)?`).FindAllStringSubmatch(listed, -1) {
		n.add("flag", name, m[2]+strings.Repeat(" VALUE", min(1, len(m[3]))))
		if m[1] != "" {
			n.add("flag", name, m[1], "for", m[2])
		}
	}
	_, commands, _ := strings.Cut(help, "Available Commands:\n")
	commands, _, _ = strings.Cut(commands, "\n\n")
	for line := range strings.Lines(commands) {
		n.addCommand(t, append(slices.Clone(command), strings.Fields(line)[0])...)
	}
}

// addMountOptions tries each string in the parser's source.
func (n names) addMountOptions(t *testing.T) {
	for _, m := range regexp.MustCompile(`"([\w=-]+)"`).FindAllSubmatch(readFile(t, "../fs/mount_options.go"), -1) {
		if option := string(m[1]); (fs.MountOptions{Options: []string{option}}).Validate() == nil {
			n.add("option", option)
		}
	}
}

func (n names) addText(source, text string) {
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); len(fields) > 0 {
			n.add("key", source, fields[0])
		}
	}
}

func (n names) addJSON(source, path string, value json.RawMessage) {
	var object map[string]json.RawMessage
	var array []json.RawMessage
	if json.Unmarshal(value, &object) == nil {
		for key, member := range object {
			n.add("key", source, path+"."+key)
			n.addJSON(source, path+"."+key, member)
		}
	} else if json.Unmarshal(value, &array) == nil {
		for _, element := range array {
			n.addJSON(source, path+"[]", element)
		}
	}
}

func (n names) addMetrics(source, text string) {
	for _, m := range regexp.MustCompile(`(?m)^# TYPE (.*)|^(\w+\{.*\})`).FindAllStringSubmatch(text, -1) {
		n.add("metric", source, m[1]+regexp.MustCompile(`="[^"]*"`).ReplaceAllString(m[2], ""))
	}
}

func (n names) addControlFiles(v *volume) {
	files, err := os.ReadDir(v.path(".womfs"))
	testkit.Must(v.t, err)
	for _, file := range files {
		name := ".womfs/" + file.Name()
		n.add("file", name)
		switch {
		case strings.HasSuffix(name, ".json"):
			n.addJSON(name, "", readFile(v.t, v.path(name)))
		case file.Name() == "stats":
			n.addText(name, string(readFile(v.t, v.path(name))))
		case strings.HasPrefix(file.Name(), "metrics"):
			n.addMetrics(name, string(readFile(v.t, v.path(name))))
		}
	}
}

func (n names) addOutputs(v *volume) {
	load := strings.Fields("--raw-size 16M --workload uniform --data 2M --passes 1")
	for _, args := range [][]string{
		{"stats", v.mnt}, {"inspect", v.mnt, "file"}, {"codes"}, {"ici"}, append([]string{"run"}, load...), append([]string{"compare"}, load...),
	} {
		n.addJSON(args[0]+" --json", "", []byte(v.womfs(append(args, "--json")...)))
	}
	study := filepath.Join(v.home, "study.yaml")
	const text = `{settings: {raw-size: 16M, passes: 1}, loads: {skew: {workload: "hotcold:80/20"}}, rows: {raw: {code: raw}}, sweep: {data: [2M]}}`
	testkit.Must(v.t, os.WriteFile(study, []byte(text), 0o644))
	n.addJSON("study --json --why", "", []byte(v.womfs("study", study, "--out", filepath.Join(v.home, "study"), "--json", "--why")))
	n.addText("stats", v.womfs("stats", v.mnt))
	n.addText("run", v.womfs(append([]string{"run"}, load...)...))
	columns, err := csv.NewReader(strings.NewReader(v.womfs(append([]string{"compare", "--csv"}, load...)...))).Read()
	testkit.Must(v.t, err)
	for _, column := range columns {
		n.add("column compare --csv", column)
	}
}

// formatOf reads the version that follows the magic in an image of any format.
func formatOf(t testing.TB, image io.Reader) int {
	t.Helper()
	var header struct {
		Magic   [8]byte
		Version uint32
	}
	testkit.Must(t, binary.Read(image, binary.LittleEndian, &header))
	return int(header.Version)
}

func TestPromisedCommandsAndKeysRemain(t *testing.T) {
	testkit.Slow(t)
	v, current := newVolume(t, "--size", "1M").mount(), names{}
	testkit.Must(t, os.WriteFile(v.path("file"), testkit.Noise(1, blockSize), 0o644))
	current.addCommand(t, "womfs")
	current.addMountOptions(t)
	current.addControlFiles(v)
	current.addOutputs(v)
	for version := range formatOf(t, bytes.NewReader(readFile(t, filepath.Join(v.dir, "nand.img")))) {
		current.add("format", fmt.Sprint(version+1))
	}
	for line := range strings.Lines(string(readFile(t, releasedNames))) {
		if name := strings.TrimSpace(line); !current[name] {
			t.Errorf("released, and gone: %s", name)
		}
	}
	renewListing(t, releasedNames, []byte(strings.Join(slices.Sorted(maps.Keys(current)), "\n")+"\n"))
}

// TestVolumesOfEveryReleasedFormatOpen opens the volumes that this test finds.
func TestPromisedFormatsHaveTheirVolumes(t *testing.T) {
	formats := regexp.MustCompile(`(?m)^format (\d+)$`).FindAllStringSubmatch(string(readFile(t, releasedNames)), -1)
	if len(formats) == 0 {
		t.Fatalf("%s names no format", releasedNames)
	}
	for _, format := range formats {
		for _, state := range []string{"clean", "crashed"} {
			path := fmt.Sprintf("testdata/format-%s-%s.tar.gz", format[1], state)
			unzipped, err := gzip.NewReader(bytes.NewReader(readFile(t, path)))
			testkit.Must(t, err)
			archive := tar.NewReader(unzipped)
			for member := new(tar.Header); filepath.Base(member.Name) != "nand.img"; testkit.Must(t, err) {
				member, err = archive.Next()
			}
			if got := formatOf(t, archive); fmt.Sprint(got) != format[1] {
				t.Errorf("%s holds a volume of format %d", path, got)
			}
		}
	}
}
