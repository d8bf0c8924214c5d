package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestAWideTableIsSplitWithNoCellLost(t *testing.T) {
	for columns := 1; columns < 40; columns++ {
		g := grid{Header: []string{"code"}, Lines: [][]string{{"raw"}, {"unfit", "why"}}, keys: 1}
		for i := range columns {
			g.Header = append(g.Header, fmt.Sprint("name ", i))
			g.Lines[0] = append(g.Lines[0], strings.Repeat("9", 1+i*7%20))
		}
		joined := []string{"raw"}
		for i, part := range g.split(60) {
			line := part.Lines[0]
			joined = append(joined, line[1:]...)
			if line[0] != "raw" || len(strings.Join(line, "  ")) > 60 || (i == 0) != (len(part.Lines) == 2) {
				t.Errorf("part %d of %d columns is %q", i, columns, part.Lines)
			}
		}
		if !slices.Equal(joined, g.Lines[0]) {
			t.Errorf("%q became %q", g.Lines[0], joined)
		}
	}
}
