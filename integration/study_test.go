package integration

import (
	"bufio"
	"cmp"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestThePageOnStudiesRunsAsPrinted(t *testing.T) {
	testkit.Slow(t)
	needTools(t, "fio")
	followPage(t, execHome(t), string(readFile(t, "../docs/using/studies.md")))
}

func TestAStudyRecordsItsProgramOnceFromTheDirectoryOfItsFile(t *testing.T) {
	home := execHome(t)
	shell(t, home, `mkdir in && head -c 300000 /dev/urandom >in/data && cat >in/s.yaml <<'END'
settings: {counting: true, erase-block: 64k, passes: 3}
loads:
  copy: &copy
    exec: |
      echo ran >>"$OLDPWD/runs"
      cp "$OLDPWD/data" . && sync data
  again: *copy
rows: {raw: {code: raw}, coded: {code: womv}}
sweep: {fill: [50, 90]}
END
womfs study in/s.yaml --out out --json >first && womfs study in/s.yaml --out out --json >second && cmp first second &&
	test "$(cat in/runs)" = ran && grep -q "$(sha256sum <out/kept/*.trace | cut -c1-64)" first &&
	sed -i 's/sync data/sync/' in/s.yaml && womfs study in/s.yaml --out out && test "$(wc -l <in/runs)" = 2`)
}

func TestAKilledStudyGoesOnAndAnotherBuildStartsAgain(t *testing.T) {
	testkit.Slow(t)
	home := t.TempDir()
	const study = `settings: {counting: true, raw-size: 16M, erase-block: 64k, precondition: false}
loads: {skew: {workload: "zipf:1", data: 8M}}
rows: {quick: {code: raw, passes: 1}, slow: {code: raw, passes: 6000}}`
	testkit.Must(t, os.WriteFile(filepath.Join(home, "s.yaml"), []byte(study), 0o644))
	cmd := exec.Command("womfs", "study", "s.yaml", "--out", "out")
	cmd.Dir = home
	stderr, err := cmd.StderrPipe()
	testkit.Must(t, err)
	testkit.Must(t, cmd.Start())
	line, err := bufio.NewReader(stderr).ReadString('\n')
	testkit.Must(t, cmd.Process.Kill())
	if ended := cmd.Wait(); err != nil || ended == nil || !strings.Contains(line, "1 of 2: quick") {
		t.Fatalf("it showed %q (%v), and ended with %v", line, err, ended)
	}
	shell(t, home, `womfs study s.yaml --out out 2>log && grep -q '1 of the 2 rows are kept' log &&
		{ cat "$(command -v womfs)"; echo; } >other && chmod +x other &&
		./other study s.yaml --out out 2>log && ! grep -q kept log`)
}

func TestEveryStudyOfTheManualIsSoundAndInUse(t *testing.T) {
	studies, err := filepath.Glob("../docs/studies/*.yaml")
	testkit.Must(t, err)
	pages := run(t, "..", "sh", "-c", "cat docs/*/*.md")
	for _, study := range studies {
		// A directory that cannot be made ends the command just after the file has been checked.
		if result := try(t, ".", "womfs", "study", study, "--out", "/dev/null/out"); !strings.Contains(result.stderr, "cannot write to /dev/null/out") {
			t.Errorf("%s: %s", study, result.stderr)
		}
		if !strings.Contains(pages, "<!-- results {study: "+strings.TrimSuffix(filepath.Base(study), ".yaml")+",") {
			t.Errorf("no page shows %s", study)
		}
	}
}

func TestWriteAmplificationIsThatOfARealDriveAndTheManualHasIt(t *testing.T) {
	testkit.Slow(t)
	clone := copyOfTrackedFiles(t)
	page := filepath.Join(clone, "docs/reference/validation.md")
	want := readFile(t, page)
	table := regexp.MustCompile(`(<!-- results \{study: real-drive.*\n)(\|.*\n)+`)
	testkit.Must(t, os.WriteFile(page, table.ReplaceAll(want, []byte("$1| stale |\n")), 0o644))
	run(t, "..", "go", "build", "-o", filepath.Join(clone, "renew"), "./scripts/results")
	run(t, clone, "./renew", "womfs", "out", "real-drive")
	if got := readFile(t, page); string(got) != string(want) {
		t.Errorf("run make results, since the table is now\n%s", table.Find(got))
	}

	var rows []struct {
		Amplification float64 `json:"write_amplification"`
	}
	testkit.Must(t, json.Unmarshal(readFile(t, filepath.Join(clone, "out/real-drive/results.json")), &rows))
	for i, measured := range []float64{1.11, 1.17, 1.28, 1.41, 1.60, 1.89} {
		if math.Abs(rows[i].Amplification/measured-1) > 0.05 {
			t.Errorf("the drive has %v, and womfs %v", measured, rows[i].Amplification)
		}
	}
}

// BenchmarkStudyBesideCompare sets the processor time of a study against that of the comparison that it was saved from.
// The variable TRACE may have the full path of a trace, in place of the made-up one.
func BenchmarkStudyBesideCompare(b *testing.B) {
	trace, err := filepath.Abs(cmp.Or(os.Getenv("TRACE"), "../cmd/womfs/cli/testdata/traces/short_compaction.csv.xz"))
	testkit.Must(b, err)
	compare := append(strings.Fields("compare --counting --erase-block 512k --fill 50,75,90,100 --code raw,raw+pslc,raw+trellis --separate=false,true --trace"), trace)
	for b.Loop() {
		dir := b.TempDir()
		seconds := func(args ...string) float64 {
			cmd := exec.Command("womfs", args...)
			cmd.Dir = dir
			testkit.Must(b, cmd.Run())
			return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
		}
		seconds(append(compare, "--save-study", "s.yaml")...)
		whole := seconds(compare...)
		b.ReportMetric(seconds("study", "s.yaml", "--out", "out")/whole, "study/compare")
		b.ReportMetric(seconds("study", "s.yaml", "--out", "out")/whole, "redraw/compare")
	}
}
