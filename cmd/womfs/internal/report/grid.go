package report

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// grid is a table as text. A line may be short, and its last cell then spans the rest.
type grid struct {
	Header []string
	Lines  [][]string
}

// Span returns how many columns a cell of a line covers.
func (g grid) Span(line []string, cell int) int {
	if cell == len(line)-1 {
		return len(g.Header) - cell
	}
	return 1
}

// write aligns the columns.
func (g grid) write(w io.Writer) error {
	widths := make([]int, len(g.Header))
	lines := append([][]string{g.Header}, g.Lines...)
	for _, line := range lines {
		for i, cell := range line[:len(line)-1] {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, line := range lines {
		for i, cell := range line[:len(line)-1] {
			fmt.Fprintf(&text, "%-*s  ", widths[i], cell)
		}
		fmt.Fprintln(&text, line[len(line)-1])
	}
	_, err := io.WriteString(w, text.String())
	return err
}
