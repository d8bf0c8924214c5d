package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// grid is a table as text. A line may be short, and its last cell then spans the rest.
type grid struct {
	Header []string
	Lines  [][]string
	// keys is how many columns, from the first, name a line.
	keys int
}

// Span returns how many columns a cell of a line covers.
func (g grid) Span(line []string, cell int) int {
	if cell == len(line)-1 {
		return len(g.Header) - cell
	}
	return 1
}

// split returns tables of about so many letters across, each of which repeats the keys. A header may wrap between its words.
func (g grid) split(letters int) (parts []grid) {
	const padding = 2
	widths := make([]int, len(g.Header))
	for i, name := range g.Header {
		for word := range strings.FieldsSeq(name) {
			widths[i] = max(widths[i], utf8.RuneCountInString(word)+padding)
		}
		for _, line := range g.Lines {
			if i < len(line) && g.Span(line, i) == 1 {
				widths[i] = max(widths[i], utf8.RuneCountInString(line[i])+padding)
			}
		}
	}
	room := max(letters-sum(widths[:g.keys]), letters/2)
	share := sum(widths[g.keys:]) / (1 + sum(widths[g.keys:])/room) // so that the last table is no stub
	for start, end := g.keys, g.keys; start < len(widths); start = end {
		end++
		for end < len(widths) && sum(widths[start:end]) < share && sum(widths[start:end+1]) <= room {
			end++
		}
		parts = append(parts, g.columns(start, end))
	}
	return parts
}

func sum(numbers []int) (total int) {
	for _, n := range numbers {
		total += n
	}
	return total
}

// columns returns the keys and some other columns. A short line is only in the table where the line ends, and in the earlier tables.
func (g grid) columns(start, end int) grid {
	part := grid{Header: slices.Concat(g.Header[:g.keys], g.Header[start:end]), keys: g.keys}
	for _, line := range g.Lines {
		if len(line) > start {
			part.Lines = append(part.Lines, slices.Concat(line[:g.keys], line[start:min(end, len(line))]))
		}
	}
	return part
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
