package report

import (
	_ "embed" // the page's template
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"path"
	"strings"
)

//go:embed page.html
var pageTemplate string

type page struct {
	Command, Version, Subject, Footnote string
	Facts                               []fact
	Header                              []string
	Lines                               [][]string
	Columns                             []column
	Warnings                            []string
	Figures                             []pageFigure
}

type pageFigure struct {
	Plot
	Image template.URL
}

// WriteHTML writes one page that needs no other file. At least one row must have run.
func (c Comparison) WriteHTML(w io.Writer, command []string, version string, plots []Plot) error {
	run := c.measured()[0].Result.Run
	p := page{Command: shellLine(command), Version: version, Subject: run.Workload, Facts: c.facts(), Columns: c.columns(), Warnings: c.Warnings()}
	if t := run.Trace; t != nil {
		p.Subject = path.Base(t.Files[0])
		if len(t.Files) > 1 {
			p.Subject += fmt.Sprintf(" and %d more", len(t.Files)-1)
		}
	}
	p.Header, p.Lines = c.grid()
	p.Footnote = c.footnote(p.Header)
	for _, plot := range plots {
		p.Figures = append(p.Figures, pageFigure{plot, template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(plot.SVG))})
	}
	layout, err := template.New("page").Funcs(template.FuncMap{
		// The last cell of a short line spans the columns that it lacks.
		"span": func(line []string, i int) int {
			if i == len(line)-1 {
				return len(p.Header) - i
			}
			return 1
		},
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

// shellLine quotes words so that pasting the line runs the same command.
func shellLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=:,./@%"
		quoted[i] = word
		if word == "" || strings.Trim(word, plain) != "" {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
