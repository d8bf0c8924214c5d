package report

import (
	"slices"
	"strings"
)

// remark is a text, and the labels of the rows that it is true of.
type remark struct {
	text   string
	labels []string
}

// remarks holds each different text once, in the order in which they came.
type remarks []remark

func (rs *remarks) add(text, label string) {
	i := slices.IndexFunc(*rs, func(r remark) bool { return r.text == text })
	if i < 0 {
		i = len(*rs)
		*rs = append(*rs, remark{text: text})
	}
	(*rs)[i].labels = append((*rs)[i].labels, label)
}

// lines gives the texts, each after its labels unless it is true of all the rows.
func (rs remarks) lines(rows int) (lines []string) {
	for _, r := range rs {
		line := r.text
		if len(r.labels) < rows {
			line = strings.Join(r.labels, ", ") + ": " + line
		}
		lines = append(lines, line)
	}
	return lines
}
