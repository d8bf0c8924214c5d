package codeview

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/wom"
)

func mustGrid(t *testing.T, spec string, levels int) Grid {
	t.Helper()
	code, err := wom.New(spec, levels)
	if err != nil {
		t.Fatal(err)
	}
	grid, err := NewGrid(code)
	if err != nil {
		t.Fatal(err)
	}
	return grid
}

func mustDraw(t *testing.T, spec string, levels int) string {
	t.Helper()
	code, err := wom.NewTrellis(spec, levels)
	if err != nil {
		return mustGrid(t, spec, levels).SVG()
	}
	windows, err := NewWindows(code)
	if err != nil {
		t.Fatal(err)
	}
	return windows.SVG()
}

func TestFiguresInTheDocsAreCurrent(t *testing.T) {
	figures := map[string]struct {
		spec   string
		levels int
	}{
		"code-imbalance.svg":  {"imbalance", 11},
		"code-stack.svg":      {"stack", 8},
		"code-lattice.svg":    {"lattice", 8},
		"code-lattice-d3.svg": {"lattice:d=3", 8},
		"code-trellis.svg":    {"trellis", 8},
		"code-womv.svg":       {"womv", 8},
	}
	const dir = "../../../../docs/img"
	if paths, err := filepath.Glob(filepath.Join(dir, "code-*.svg")); err != nil || len(paths) != len(figures) {
		t.Errorf("the docs have %v, but this test knows %d figures (%v)", paths, len(figures), err)
	}
	for name, f := range figures {
		if committed, err := os.ReadFile(filepath.Join(dir, name)); err != nil {
			t.Error(err)
		} else if string(committed) != mustDraw(t, f.spec, f.levels) {
			t.Errorf("out of date; run: go run ./cmd/womfs codes %s --levels %d --svg > docs/img/%s", f.spec, f.levels, name)
		}
	}
}

func TestTextInADrawingStaysText(t *testing.T) {
	grid := mustGrid(t, "raw", 2)
	grid.Spec = `</text><b a="1">&`
	var drawing struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(grid.SVG()), &drawing); err != nil || !slices.Contains(drawing.Texts, grid.title()) {
		t.Errorf("got %q, %v", drawing.Texts, err)
	}
}

func TestGridMarksRegionsAndFrontiers(t *testing.T) {
	const want = `
  5 |  .  .  .  .  3  4
  4 |  .  .  6  7  0  1
  3 |  .  .  3  4  5  .
  2 |  6  7  0  1  2  .
  1 |  3  4  5  .  .  .
  0 |  0  1  2  .  .  .
    +------------------
       0  1  2  3  4  5

First write that can reach each state (* frontier, - none does)
  5 |  .  .  .  .  -  -
  4 |  .  .  2  2* -  -
  3 |  .  .  2  2  2* .
  2 |  1  1* 2  2  2  .
  1 |  1  1  1* .  .  .
  0 |  1  1  1  .  .  .
    +------------------
       0  1  2  3  4  5
`
	if got := mustGrid(t, "stack", 6).Text(); !strings.HasSuffix(got, want) {
		t.Errorf("got\n%s\nwant it to end with%s", got, want)
	}
}

func TestTableKeepsEachFamilyAndEveryCodeThatRewrites(t *testing.T) {
	table, err := NewTable([]string{"imbalance", "imbalance:a=4", "lattice", "lattice:d=1", "womv:k=1", "womv:k=2", "raw"}, 4)
	if err == nil {
		table, err = table.WithTrellis([]string{"trellis:bits=1"}, 4)
	}
	if err != nil {
		t.Fatal(err)
	}
	const want = `4 levels a cell                                              imbalance       most writes
code              values bits/cell capacity writes sum-rate   pair wordline   bound gap any d limit
imbalance:a=3          8      1.50      75%      1     1.50      2        2       1   0     1     -
lattice              6,7      1.29      65%      2     2.70      3        3       2   0     2     -
lattice:d=1          4,6      1.00      50%      2     2.29      1        2       3   1     3     -
womv:k=1               4      1.00      50%      3     3.00      3        3       3   0     3     -
trellis:bits=1         4      1.00      50%     ~5    ~5.00      3        3       3   -     3     6
raw                   16      2.00     100%      1     2.00      3        3       1   0     1     -

`
	if got := table.Text(); !strings.HasPrefix(got, want) {
		t.Errorf("got\n%s\nwant it to start with\n%s", got, want)
	}
}
