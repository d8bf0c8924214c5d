package integration

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/moby/sys/mountinfo"

	"github.com/womfs/womfs/internal/testkit"
)

const (
	// readmeTests is the one command of the README that is not run: it is what runs this test.
	readmeTests = "make test"
	// sudoStandIn gains no rights, and has Go off its PATH, as sudo often does.
	sudoStandIn = `#!/bin/sh
[ "$*" = 'make install' ] || { echo "the README's test does not know whether sudo $* is safe to run" >&2; exit 1; }
GO=absent-go exec "$@"
`
	// womfsStandIn hides the harness's womfs, so that only the one that the README installs can run.
	womfsStandIn = `#!/bin/sh
echo 'the README has not installed womfs' >&2
exit 1
`
)

func TestTheReadmesCommandsRunAsPrinted(t *testing.T) {
	testkit.Slow(t)
	needFUSE(t)
	// With all its tools at hand, make demo installs no package.
	needTools(t, "make", "git", "fio", "fusermount3")
	clone := copyOfTrackedFiles(t)
	destination := openDir(t)
	prefix := filepath.Join(destination, "opt/womfs")
	scratch := memoryDir(t)
	t.Cleanup(func() { checkNothingIsMounted(t, clone, scratch) })

	commands, samples := readPage(t, string(readFile(t, filepath.Join(clone, "README.md"))))
	if !slices.Contains(commands, readmeTests) {
		t.Errorf("the README lacks %q", readmeTests)
	}
	commands = slices.DeleteFunc(commands, func(command string) bool { return command == readmeTests })
	environment := []string{
		// The variables of a make that runs this test would overrule those below.
		"env", "-u", "MAKEFLAGS",
		"DESTDIR=" + destination,
		"PREFIX=/opt/womfs",
		"PATH=" + filepath.Join(prefix, "bin") + ":" + standIns(t) + ":" + os.Getenv("PATH"),
		"TMPDIR=" + scratch,
		// These are just enough for every code of the demo to erase.
		"DEMO_PASSES=30",
	}
	output := run(t, clone, slices.Concat(environment, []string{"bash", "-euo", "pipefail", "-c", runInTurn, "README.md"}, commands)...)
	checkSamples(t, output, samples)

	for what, pattern := range map[string]string{
		"the demo's erases":  `(?m)^erases( +[1-9]\d*){3}$`,
		"the mount's erases": `(?m)^erases +[1-9]\d*$`,
	} {
		if !regexp.MustCompile(pattern).MatchString(output) {
			t.Errorf("%s are not above 0:\n%s", what, output)
		}
	}
	t.Run("the installed copy", func(t *testing.T) { checkInstalledCopy(t, prefix) })
}

func TestTheTutorialRunsAsPrintedAndGivesItsFigures(t *testing.T) {
	testkit.Slow(t)
	needTools(t, "sqlite3")
	home, page := fsHome(t), string(readFile(t, "../docs/using/tutorial.md"))
	followPage(t, home, strings.ReplaceAll(page, "\nsudo womfs ", "\nwomfs ")) // the test is root
	checkTheTutorialsFilesystems(t, home, page)
	rows := regexp.MustCompile("(?m)^\\| `(\\w+)` \\| ([\\d.]+) \\| ([\\d.]+) \\|$").FindAllStringSubmatch(page, -1)
	if len(rows) != 3 {
		t.Fatalf("its table has %d rows", len(rows))
	}
	for i, mode := range []string{"delete", "wal"} {
		run(t, home, "test", "-s", mode+".html", "-a", "-s", mode+"/sweep-erases.svg", "-a", "-s", mode+"/sweep-erases.pdf")
		numbers := string(readFile(t, filepath.Join(home, mode, "sweep-erases.csv")))
		for _, row := range rows {
			point := regexp.MustCompile(`(?m)^` + row[1] + `[^,]*,24,([\d.]+),`).FindStringSubmatch(numbers)
			if point == nil {
				t.Fatalf("no %s in %s", row[1], numbers)
			}
			got, _ := strconv.ParseFloat(point[1], 64) // both are digits
			want, _ := strconv.ParseFloat(row[2+i], 64)
			if math.Abs(got/want-1) > 0.05 {
				t.Errorf("%s, %s: %v erases a pass, and the page has %v", mode, row[1], got, want)
			}
		}
	}
}

// checkTheTutorialsFilesystems allows 10%, since their journals and allocators change with the kernel.
func checkTheTutorialsFilesystems(t *testing.T, home, page string) {
	t.Helper()
	rows := regexp.MustCompile(`(?m)^\| (\w+) \| ([\d.]+|none) \| ([\d.]+) \| ([\d.]+) \| ([\d.]+) \|$`).FindAllStringSubmatch(page, -1)
	if len(rows) != 3 {
		t.Fatalf("its table of filesystems has %d rows", len(rows))
	}
	columns := []struct{ key, code string }{{"fs_amplification", "raw"}, {"erases.total", "raw"}, {"erases.total", "imbalance"}, {"erases.total", "trellis"}}
	for i, column := range columns {
		numbers := string(readFile(t, filepath.Join(home, "filesystems", column.key+".csv")))
		for _, row := range rows {
			_, rest, found := strings.Cut(numbers, "\n"+column.code+","+row[1]+",")
			figure, _, _ := strings.Cut(rest, ",")
			got, _ := strconv.ParseFloat(figure, 64)
			want, err := strconv.ParseFloat(row[2+i], 64)
			if found != (err == nil) || math.Abs(got-want) > 0.1*want {
				t.Errorf("%s, %+v: %q, and the page has %s", row[1], column, figure, row[2+i])
			}
		}
	}
}

func TestTheTutorialOnSchemesBuildsAndRunsOutsideTheCheckout(t *testing.T) {
	testkit.Slow(t)
	needTools(t, "fio")
	checkout, err := filepath.Abs("..")
	testkit.Must(t, err)
	t.Setenv("WOMFS", checkout)
	home := execHome(t)
	t.Cleanup(func() { checkNothingIsMounted(t, home) })
	followPage(t, home, string(readFile(t, "../docs/using/schemes.md")))

	module := filepath.Join(home, "myftl")
	if unformatted := run(t, module, "gofmt", "-l", "."); unformatted != "" {
		t.Errorf("gofmt would change %s", unformatted)
	}
	if report := string(readFile(t, filepath.Join(module, "ladder.html"))); !strings.Contains(report, "scheme ladder") || !strings.Contains(report, "example.com/myftl") {
		t.Error("the report does not name the scheme, and the program that has it")
	}
	// As fstab would give it, and on a volume that another scheme has filled.
	shell(t, module, `womfs mount vol mnt -o scheme=sepbit && grep -q 'policy.scheme *sepbit' mnt/.womfs/stats && cp mnt/test.0.0 copy &&
		cp copy mnt/test.0.0 && womfs umount mnt && ./myftl mount vol mnt -o scheme=ladder && cmp copy mnt/test.0.0 && womfs umount mnt`)
}

// copyOfTrackedFiles is a fresh clone, with any edits that are not yet committed.
func copyOfTrackedFiles(t *testing.T) string {
	t.Helper()
	list := "git ls-files -z"
	if _, err := os.Stat("../.git"); err != nil {
		// An exported tree holds only tracked files, and what make has built.
		list = `find . \( -path ./bin -o -path ./dist \) -prune -o -type f -print0`
	}
	clone := t.TempDir()
	// A tracked file may have been deleted since the last commit.
	script := list + ` | tar --create --null --files-from=- --ignore-failed-read | tar --extract --directory="$1"`
	run(t, "..", "bash", "-euo", "pipefail", "-c", script, "copy", clone)
	return clone
}

// standIns returns a directory for the PATH.
func standIns(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "sudo"), []byte(sudoStandIn), 0o755))
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "womfs"), []byte(womfsStandIn), 0o755))
	return dir
}

// checkNothingIsMounted unmounts whatever is, which also ends its server.
func checkNothingIsMounted(t *testing.T, dirs ...string) {
	t.Helper()
	for _, dir := range dirs {
		mounts, err := mountinfo.GetMounts(mountinfo.PrefixFilter(dir))
		testkit.Must(t, err)
		for _, mount := range mounts {
			t.Errorf("%s was left mounted", mount.Mountpoint)
			if try(t, "/", "womfs", "umount", mount.Mountpoint).code != 0 {
				try(t, "/", "fusermount3", "-uz", mount.Mountpoint)
			}
		}
	}
}
