package cli

import (
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment"
	"github.com/womfs/womfs/cmd/womfs/internal/report"
	"github.com/womfs/womfs/internal/testkit"
)

const smallStudy = `settings: {counting: true, erase-block: 64k}
loads:
  Skew: {workload: "zipf:1.2", raw-size: 4M}
  Trace: {trace: load.iolog, cold: 20}
rows:
  uncoded: {code: raw}
  coded: {code: raw+trellis, separate: true}
sweep:
  fill: [50, 80]
`

type studyRow struct {
	blockdev.Stats
	Run            experiment.Method
	Load, Row      string
	Sweep          map[string]string
	EraseReduction *float64 `json:"erase_reduction"`
	Origin         struct {
		Version, Caveat string
		Settings        []string
		Checksums       []experiment.Checksum `json:"trace_checksums"`
	}
}

func writeText(t *testing.T, path, text string) {
	t.Helper()
	testkit.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	testkit.Must(t, os.WriteFile(path, []byte(text), 0o644))
}

// iolog returns a trace whose writes depend on the step, and whose length is the same for any step below 10.
func iolog(step int) string {
	text := []byte("fio version 2 iolog\nf add\nf open\n")
	for i := range 3000 {
		text = fmt.Appendf(text, "f write %07d 4096\n", (i*i/step+i)%300*4096)
	}
	return string(text)
}

// inStudyDir goes to a new directory, whose directory "in" has a study and its trace.
func inStudyDir(t *testing.T, study string) {
	t.Helper()
	t.Chdir(t.TempDir())
	writeText(t, "in/load.iolog", iolog(3))
	writeText(t, "in/s.yaml", study)
}

// studied runs in/s.yaml, and counts the rows that ended during the run.
func studied(t *testing.T, out string) (rows []studyRow, ran int) {
	t.Helper()
	stdout, stderr, code := commandLine("", "study", "in/s.yaml", "--out", out, "--json")
	if code != 0 {
		t.Fatalf("exit %d: %s", code, stderr)
	}
	testkit.Must(t, json.Unmarshal([]byte(stdout), &rows))
	return rows, len(regexp.MustCompile(`(?m)^womfs: \d+ of \d+: `).FindAllString(stderr, -1))
}

func outputsOfStudy(t *testing.T) map[string]string {
	t.Helper()
	files, err := filepath.Glob("out/*.*")
	testkit.Must(t, err)
	outputs := map[string]string{}
	for _, file := range files {
		if filepath.Ext(file) != ".pdf" { // a PDF has the time of its making
			outputs[filepath.Base(file)] = fileText(t, file)
		}
	}
	return outputs
}

//womfs:concurrent
func TestAStudySetsEachRowAgainstTheFirstOfItsLoadAndPoint(t *testing.T) {
	inStudyDir(t, smallStudy)
	rows, ran := studied(t, "out")
	var order []string
	passes := map[int]bool{}
	for i, row := range rows {
		order = append(order, row.Load+" "+row.Sweep["fill"]+" "+row.Row)
		passes[row.Run.Passes] = true
		first := rows[i-i%2]
		if *row.EraseReduction != *row.BitsPerCellErase / *first.BitsPerCellErase || row.Device.Cells != first.Device.Cells || row.Run.DataBytes != first.Run.DataBytes {
			t.Errorf("%s is not set against %s on the same cells and data", order[i], order[i-i%2])
		}
	}
	want := "Skew 50 uncoded,Skew 50 coded,Skew 80 uncoded,Skew 80 coded,Trace 50 uncoded,Trace 50 coded,Trace 80 uncoded,Trace 80 coded"
	if strings.Join(order, ",") != want || ran != len(rows) || len(passes) < 2 {
		t.Errorf("ran %d of %q, with the passes %v", ran, order, passes)
	}
	sum := experiment.Checksum{File: "in/load.iolog", SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(iolog(3)))), Bytes: int64(len(iolog(3)))}
	if got := rows[4].Origin; !slices.Equal(got.Checksums, []experiment.Checksum{sum}) || got.Version == "" || len(rows[0].Origin.Checksums) > 0 {
		t.Errorf("the origin is %+v", got)
	}
	records, err := csv.NewReader(strings.NewReader(succeeds(t, "study in/s.yaml --out out --csv"))).ReadAll()
	testkit.Must(t, err)
	for column, want := range map[string]string{"load": "Trace", "row": "coded", "sweep.fill": "80", "origin.trace_checksums": sum.SHA256} {
		if got := records[8][slices.Index(records[0], column)]; got != want {
			t.Errorf("the CSV has %s %q", column, got)
		}
	}
}

func TestTheOriginOfEveryResultGivesItAgain(t *testing.T) {
	inStudyDir(t, smallStudy)
	rows, _ := studied(t, "out")
	const chip = " --json --counting --erase-block 64k "
	for _, flags := range []string{
		"--workload uniform --data 500k --code raw,imbalance --update frontier,naive --fill 60",
		"--workload zipf:1 --raw-size 4M --fill 30 --cold 25 --reads 20 --code raw,raw+pslc --cache 16k --timing qlc --scheduler arrival,suspend --rate 100",
		"--trace in/load.iolog --limit 2000 --cell tlc --code raw,womv --scheme default,sepbit --separate",
		"--workload uniform --data 200k --size 1M --code raw,pslc --endurance 20 --until-worn --seeds 2 --rating slc=60,mlc=40 --wear-spread 10",
		"--workload uniform --data 200k --raw-size 4M --read-time 1us --program-time 9us --erase-time 1ms --queue-depth 1,4 --passes 3",
	} {
		rows = append(rows, printedJSON[[]studyRow](t, "compare"+chip+flags)...)
	}
	for _, flags := range []string{"--trace in/load.iolog", "--trace in/load.iolog --fill 70", "--workload churn --data 1M --size 1100k --seed 5"} {
		rows = append(rows, printedJSON[studyRow](t, "run"+chip+flags))
	}
	for _, row := range rows {
		line := "run --json " + strings.Join(row.Origin.Settings, " ")
		again := printedJSON[studyRow](t, line)
		if !reflect.DeepEqual(again.Stats, row.Stats) || !reflect.DeepEqual(again.Run, row.Run) || row.Origin.Caveat != "" {
			t.Errorf("%s gave %d erases, and its row has %d", line, again.Erases.Total, row.Erases.Total)
		}
	}
	shared := printedJSON[[]studyRow](t, "compare"+chip+"--workload uniform --data 200k --raw-size 4M --code raw --dies 1,4 --passes 1")
	if shared[0].Origin.Caveat == "" || shared[1].Origin.Caveat != "" {
		t.Errorf("rows on a chip for four dies have the caveats %q and %q", shared[0].Origin.Caveat, shared[1].Origin.Caveat)
	}
}

func TestAChangedStudyRunsOnlyWhatHasChanged(t *testing.T) {
	inStudyDir(t, smallStudy)
	studied(t, "out")
	edit := func(from, to string) func() {
		return func() { writeText(t, "in/s.yaml", strings.Replace(fileText(t, "in/s.yaml"), from, to, 1)) }
	}
	for i, step := range []struct {
		change func()
		runs   int
	}{
		{func() {}, 0},
		{edit("coded: {code: raw+", "renamed: {gc: cost-benefit, code: raw+"), 0},
		{edit("sweep:", "plot: [programs.relocated]\nsweep:"), 0},
		{edit("[50, 80]", "[80, 60, 50]"), 4},
		{edit("separate: true", "separate: false"), 6},
		{edit("cold: 20", "cold: 30"), 6},
		{edit("counting: true", "counting: true, seed: 2"), 12},
		{func() { writeText(t, "in/load.iolog", iolog(7)) }, 6},
		{edit("rows:\n", "rows:\n  denser: {code: womv}\n"), 18}, // a new row changes the chip or the data of the other rows
		{func() {
			testkit.Must(t, os.Rename("in/load.iolog", "in/moved.iolog"))
			edit("load.iolog", "moved.iolog")()
		}, 0},
		{func() {
			files, _ := filepath.Glob("out/kept/*.json")
			for n, file := range files {
				writeText(t, file, []string{"", "{}", fileText(t, file)[:100]}[n%3])
			}
		}, 18},
	} {
		step.change()
		rows, ran := studied(t, "out")
		fresh, _ := studied(t, t.TempDir())
		if ran != step.runs || !reflect.DeepEqual(rows, fresh) {
			t.Errorf("step %d ran %d rows, not %d, or its results differ from those of a new directory", i, ran, step.runs)
		}
	}
}

func TestARedrawFromKeptResultsGivesTheSameOfEverything(t *testing.T) {
	keys := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(report.PlotKeys()))), func(key string) bool { return strings.Contains(key, ".") || key == "wear" })
	inStudyDir(t, `settings: {erase-block: 64k, raw-size: 2M, timing: femu, endurance: 12, errors: true, workload: uniform, data: 100k, reads: 20}
loads:
  life: {until-worn: true, seeds: 2, wear-spread: 20}
  short: {passes: 1}
rows:
  raw: {code: raw}
  steps: {code: "trellis:bits=2", step-down: true, rating: "slc=14,mlc=13,tlc=13"}
  cache: {code: raw+pslc}
  worn: {code: raw, age: 50}
plot: [`+strings.Join(keys, ", ")+"]")
	line := strings.Fields("study in/s.yaml --out out")
	table, remarks, code := commandLine("", line...)
	first := outputsOfStudy(t)
	tableAgain, remarksAgain, _ := commandLine("", line...)
	warnings := regexp.MustCompile(`(?m)^womfs: warning: .*`)
	if code != 0 || table != tableAgain || !slices.Equal(warnings.FindAllString(remarks, -1), warnings.FindAllString(remarksAgain, -1)) || !strings.Contains(remarksAgain, "7 of the 8 rows are kept") {
		t.Errorf("exit %d, with\n%s%s\nand then\n%s%s", code, remarks, table, remarksAgain, tableAgain)
	}
	if again := outputsOfStudy(t); !maps.Equal(first, again) || len(first) < len(keys) {
		t.Errorf("the %d files differ", len(first))
	}
}

func TestAMistakeInAStudyGetsItsLineBeforeAnythingRuns(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"separate:", "separaet:", `line 7: there is no key "separaet"; the nearest is separate`},
		{"erase-block", "--erase_block", "line 1: there is no key \"--erase_block\"; the nearest is erase-block"},
		{"sweep:", "sweeps:", `line 8: a study has no key "sweeps"; the nearest is sweep`},
		{"sweep:", "plot: [erase_reduction, write_amp]\nsweep:", `line 8: "write_amp" is no number that can be plotted; the nearest is write_amplification`},
		{"sweep:", "plot: code.spec\nsweep:", `line 8: "code.spec" is no number`},
		{"80]", "180]", `line 9: fill cannot be "180": use a percentage`},
		{"80]", "50.0%]", "line 9: the sweep has fill 50.0% twice"},
		{"80]", "80]\n  wear-gap: [none, 0]", "line 10: the sweep has wear-gap 0 twice"},
		{"sweep:", "plot: [erases.max]\nsweep:", "line 8: erases.max grows with a row's warm-up"},
		{"sweep:", "plot: [wear.cache.mean]\nsweep:", "line 8: wear.cache.mean grows"},
		{"{code: raw}", "{code: raw,womv}", "put that value in quotes"},
		{"[50, 80]", "50", "line 9: the sweep takes a list"},
		{"[50, 80]", "[]", "line 9: fill has no value"},
		{"true}\nsweep", "}\nsweep", "line 7: separate has no value"},
		{"{code: raw}", "{code: [raw, womv]}", "line 6: code takes one value here"},
		{"{code: raw}", "{code: raw, data: 1M}", "line 6: rows get the same cells and data"},
		{"{code: raw}", "{trace: x}", "line 6: trace is a part of a load"},
		{"{code: raw}", "{code: rwa}", `line 6: "code: rwa": unknown code "rwa"`},
		{"{code: raw}", "{code: raw, code: womv}", `line 6: uncoded has "code" twice, here and on line 6`},
		{"{code: raw}", "{<<: {code: raw}}", "line 6: a study has no merge keys"},
		{"{code: raw}", "raw", "line 6: uncoded must be keys with values"},
		{"{code: raw}", "{code: raw, cache: 64k}", `line 6: "cache: 64k": --admit and --cache are for a hot mode`},
		{"{code: raw}", "{code: raw, queue-depth: 8}", `line 6: "queue-depth: 8": the timing model is off`},
		{"{code: raw}", "{code: imbalance, errors: true}", `line 6: "errors: true" does not go with "counting: true" on line 1`},
		{"{code: raw}", "{code: raw, bitline-limit: 6}", `line 6: "bitline-limit: 6": a bitline limit of 6 cannot hold`},
		{"  coded:", "  uncoded:", `line 7: rows has "uncoded" twice, here and on line 6`},
		{"  coded:", "\tcoded:", "line 7"},
		{"separate: true", "separate: true, scheme: sepbit", `"separate: true" on line 7`},
		{"counting: true", "counting: true, fill: 70", `line 9: "fill: [50, 80]" does not go with "fill: 70" on line 1`},
		{"counting: true", "counting: true, size: 9M", `line 3: "raw-size: 4M" does not go with "size: 9M" on line 1`},
		{"counting: true", "counting: true, workload: churn", `line 4: "trace: load.iolog" does not go with "workload: churn" on line 1`},
		{"counting: true", "counting: true, code: womv", `line 1: "code: womv" is overridden in every load or row`},
		{"counting: true", "counting: true, report: x.html", "line 1: report is not for a study's file"},
		{"cold: 20", "cold: 20, separate: false", `line 7: "separate: true" does not go with "separate: false" on line 4`},
		{"zipf:1.2", "zpif:1.2", `line 3: "workload: zpif:1.2": unknown workload`},
		{"load.iolog", `"-"`, "line 4: a study is run more than once"},
		{"load.iolog", "missing.csv", `line 4: the load "Trace": read the trace: stat in/missing.csv`},
		{"[50, 80]", "[50, 80]\n  seed: [" + strings.Repeat("1,", 999) + "1]", "make 8,000 runs"},
		{"64k", "32k", `line 1: "erase-block: 32k": an erase block of`},
		{"sweep:", "---\nsweep:", "line 9: a second document"},
		{smallStudy, "# nothing\n", "the file is empty"},
		{smallStudy, "rows: {a: {}}", "line 1: the study has no loads"},
		{smallStudy, strings.Repeat("#\n", 1<<20), "more than 1.0 MiB"},
	} {
		inStudyDir(t, strings.Replace(smallStudy, c.from, c.to, 1))
		stdout, stderr, code := commandLine("", "study", "in/s.yaml", "--out", "out")
		kept, _ := filepath.Glob("out/kept/*")
		if code == 0 || stdout != "" || kept != nil || !strings.Contains(stderr, c.want) || !strings.Contains(stderr, "in/s.yaml") {
			t.Errorf("%.50q gave %d, and not %q: %s", c.to, code, c.want, stderr)
		}
	}
}

func TestAStudySavedOnWindowsReadsTheSame(t *testing.T) {
	study := strings.Replace(smallStudy, "Skew", "Schräg", 1)
	inStudyDir(t, study)
	want, _ := studied(t, "out")
	windows := strings.ReplaceAll(study, "\n", "\r\n")
	wide := func(order unicode.Endianness) string {
		text, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(windows)
		testkit.Must(t, err)
		return text
	}
	for i, text := range []string{windows, "\ufeff" + windows, strings.TrimSpace(windows), wide(unicode.LittleEndian), wide(unicode.BigEndian)} {
		writeText(t, "in/s.yaml", text)
		if got, ran := studied(t, "out"); ran > 0 || !reflect.DeepEqual(got, want) {
			t.Errorf("variant %d ran %d rows, or has others", i, ran)
		}
	}
}

func TestAStudysReportLeadsWithItsFigureAndKeepsNamesAsText(t *testing.T) {
	const name = "=1+1 <script>&"
	inStudyDir(t, strings.Replace(smallStudy, "  coded:", `  "`+name+`":`, 1))
	rows, _ := studied(t, "out")
	out := outputsOfStudy(t)
	page := out["report.html"]
	if at := strings.Index(page, `id="erase_reduction"`); at < 0 || at > strings.Index(page, "<table") || strings.Contains(page+out["erase_reduction.svg"], "<script") {
		t.Errorf("the figure is at %d, or a name is not escaped", at)
	}
	for _, want := range []string{"Skew", "Trace", "uncoded", "=1+1 &lt;script&gt;&amp;", "fill (%)"} {
		if !slices.Contains(texts(out["erase_reduction.svg"]), want) {
			t.Errorf("the figure lacks %q", want)
		}
	}
	if want := fmt.Sprintf("'%s,80,%.12g,", name, *rows[7].EraseReduction); !strings.Contains(out["erase_reduction.csv"], want) || strings.Contains(out["results.csv"], ",=") {
		t.Errorf("no %q in %s", want, out["erase_reduction.csv"])
	}
	for file, width := range map[string]string{"erase_reduction.pdf": "240", "erase_reduction-page.pdf": "504"} {
		if !strings.Contains(fileText(t, "out/"+file), "/MediaBox [0 0 "+width+".00 ") {
			t.Errorf("%s is not %s points wide", file, width)
		}
	}
}

func TestWithNoSweepAStudyHasBarsOfTheKeysThatItChooses(t *testing.T) {
	inStudyDir(t, strings.NewReplacer("sweep:\n  fill: [50, 80]", "plot: [programs.relocated, ici.mean_ber]", "64k", "64k, fill: 80").Replace(smallStudy))
	rows, _ := studied(t, "out")
	out := outputsOfStudy(t)
	want := fmt.Sprintf("coded,Trace,%.12g,%g,%t\n", float64(rows[3].Programs.Relocated)/float64(rows[3].Run.Passes), rows[3].Run.Fill, !rows[3].Run.Steady)
	if got := out["programs.relocated.csv"]; !strings.HasPrefix(got, "label,load,programs.relocated a pass,run.fill,unsteady\n") || !strings.HasSuffix(got, "\n"+want) || len(out) != 5 {
		t.Errorf("%d files, and no %q in %s", len(out), want, got)
	}
	if _, stderr, _ := commandLine("", "study", "in/s.yaml", "--out", "out"); !strings.Contains(stderr, "no row has a figure for ici.mean_ber") {
		t.Errorf("a plot is missing in silence: %s", stderr)
	}
}

func TestNoKeyThatGrowsWithARunIsPlottedAsItIs(t *testing.T) {
	const settings = "run --json --counting --raw-size 4M --erase-block 64k --workload zipf:1 --data 2M --code raw+pslc --cache 32k --timing femu --endurance 90000 --passes "
	figures := func(passes string) []blockdev.Figure {
		row := printedJSON[studyRow](t, settings+passes)
		return row.Figures()
	}
	short, long := figures("100"), figures("800")
	var grown []string
	for i, f := range short {
		before, _ := strconv.ParseFloat(f.Value, 64) // 0 for what is no number
		after, _ := strconv.ParseFloat(long[i].Value, 64)
		if before > 0 && after > 2*before && !report.IsWear(f.Key) {
			grown = append(grown, f.Key)
		}
	}
	inStudyDir(t, `loads: {a: {counting: true, raw-size: 4M, erase-block: 64k, workload: "zipf:1", data: 2M, timing: femu, endurance: 90000}}
rows: {cache: {code: raw+pslc, cache: 32k, passes: 2}}
plot: [`+strings.Join(grown, ", ")+"]")
	studied(t, "out")
	for _, key := range grown {
		if header, _, _ := strings.Cut(fileText(t, "out/"+key+".csv"), "\n"); !strings.Contains(header, " a pass") {
			t.Errorf("%s is plotted as %s", key, header)
		}
	}
	if !slices.Contains(grown, "timing.seconds") {
		t.Errorf("only %q grew", grown)
	}
}

func TestAFigureShowsWhatIsInDoubt(t *testing.T) {
	inStudyDir(t, strings.Replace(smallStudy, "coded: {code: raw+trellis, separate: true}", "coded: {code: womv, passes: 1}", 1))
	_, stderr, _ := commandLine("", "study", "in/s.yaml", "--out", "out")
	if !strings.Contains(stderr, "warning: on Skew, coded fill=80: not measured, and so in no plot: cannot hold the data") {
		t.Errorf("a row is left out in silence: %s", stderr)
	}
	out := outputsOfStudy(t)
	for _, want := range []string{"?", "? may not be steady", "Skew: fill of the first row", "Trace: fill of the fullest row"} {
		if !slices.Contains(texts(out["erase_reduction.svg"]), want) {
			t.Errorf("the figure lacks %q", want)
		}
	}
}

func TestWearIsPlottedOnlyForRowsThatWroteAsMuch(t *testing.T) {
	inStudyDir(t, `loads: {a: {counting: true, raw-size: 2M, erase-block: 64k, workload: uniform, data: 1M, precondition: false, passes: 40}}
rows: {lasts: {code: raw, endurance: 900}, wears: {code: raw, endurance: 9}}
sweep: {rating: [slc=1000, mlc=1000]}
plot: erases.mean`)
	studied(t, "out")
	if got := fileText(t, "out/erases.mean.csv"); strings.Contains(got, "wears") || !strings.Contains(got, "lasts,slc=1000,") || !strings.Contains(got, "lasts,mlc=1000,") {
		t.Errorf("got %s", got)
	}
}

func TestALifetimeIsPlottedAsTheMeanOfItsSeeds(t *testing.T) {
	inStudyDir(t, `loads: {a: {counting: true, raw-size: 2M, erase-block: 64k, workload: uniform, data: 1M, endurance: 30, until-worn: true, seeds: 3, wear-spread: 20}}
rows: {raw: {code: raw}}
plot: lifetime.bytes_written`)
	rows, _ := studied(t, "out")
	run := rows[0].Run
	want := fmt.Sprintf("raw,a,%.12g,%.12g,", *run.LifetimeMean/(1<<20), run.LifetimeInterval[0]/(1<<20))
	if got := fileText(t, "out/lifetime.bytes_written.csv"); !strings.Contains(got, want) {
		t.Errorf("no %q in %s", want, got)
	}
}

func TestAStudyNeverWritesOverItsTraces(t *testing.T) {
	for trace, out := range map[string]string{"results.csv": "in", "erase_reduction.csv": "in", "traces/a.iolog": "in/traces/out"} {
		inStudyDir(t, strings.Replace(smallStudy, "load.iolog", strings.TrimSuffix(trace, "/a.iolog"), 1))
		writeText(t, "in/"+trace, iolog(3))
		_, stderr, code := commandLine("", "study", "in/s.yaml", "--out", out)
		if code == 0 || !strings.Contains(stderr, "the trace") || fileText(t, "in/"+trace) != iolog(3) {
			t.Errorf("%s gave %d: %s", trace, code, stderr)
		}
	}
}

func TestASavedStudyHasTheRowsOfItsComparison(t *testing.T) {
	for _, flags := range []string{
		"--workload zipf:1.2 --raw-size 4M --fill 20,30 --code raw,imbalance --update frontier,naive --gc greedy,fifo,cost-benefit",
		"--trace in/load.iolog --trace in/load.iolog --limit 4000 --cold 10 --code raw --separate=false,true --dies 1,2",
		"--workload uniform --data 100k --raw-size 4M --code raw,pslc --endurance 500 --rating slc=3000,6000,mlc=900 --cell tlc,qlc",
		"--workload uniform --data 100k --raw-size 4M --timing none,femu --queue-depth 4",
		"--workload uniform --data 1M --fill 90 --code raw --spare 10,30",
	} {
		inStudyDir(t, "")
		testkit.Must(t, os.Remove("in/s.yaml"))
		line := "compare --counting --passes 2 --erase-block 64k " + flags
		if printed := succeeds(t, line+" --save-study in/s.yaml"); printed != "" {
			t.Errorf("saving printed %s", printed)
		}
		rows, _ := studied(t, "out")
		texts := func(rows []studyRow) (all []string) {
			for _, row := range rows {
				all = append(all, row.Text())
			}
			return slices.Sorted(slices.Values(all))
		}
		saved := fileText(t, "in/s.yaml")
		if !slices.Equal(texts(rows), texts(printedJSON[[]studyRow](t, line+" --json"))) {
			t.Errorf("%s has other rows than\n%s", flags, saved)
		}
		_, stderr, code := commandLine("", strings.Fields(line+" --seed 2 --save-study in/s.yaml")...)
		if code == 0 || !strings.Contains(stderr, "exists") || fileText(t, "in/s.yaml") != saved {
			t.Errorf("saving again gave %d: %s", code, stderr)
		}
	}
}
