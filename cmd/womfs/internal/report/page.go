package report

import (
	_ "embed" // the page's template
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/balance/ici"
)

//go:embed page.html
var pageTemplate string

type page struct {
	Command, Version, Summary string
	Header                    []string
	Lines                     [][]string
	Warnings                  []string
	Figures                   []pageFigure
}

type pageFigure struct {
	Name, Title, Caption string
	Image                template.URL
}

// Warnings lists what makes any row's figures doubtful.
func (c Comparison) Warnings() (warnings []string) {
	for _, row := range c.measured() {
		for _, warning := range row.Result.Warnings() {
			warnings = append(warnings, c.Label(row)+": "+warning)
		}
	}
	return warnings
}

func (c Comparison) measured() (rows []Row) {
	for _, row := range c {
		if row.Result != nil {
			rows = append(rows, row)
		}
	}
	return rows
}

// WriteHTML writes one page that needs no other file. At least one row must have run.
func (c Comparison) WriteHTML(w io.Writer, command []string, version string, model ici.Model) error {
	first := c.measured()[0].Result
	p := page{Command: shellLine(command), Version: version, Warnings: c.Warnings(), Summary: fmt.Sprintf(
		"%s over %s of data; %s written in the measured passes",
		first.Run.Workload, humanize.IBytes(uint64(first.Run.DataBytes)), humanize.IBytes(first.Host.BytesWritten))}
	p.Header, p.Lines = c.grid()
	for _, f := range figures(model) {
		svg, err := c.draw(f)
		if err != nil {
			return fmt.Errorf("plot %s: %w", f.name, err)
		}
		image := template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
		p.Figures = append(p.Figures, pageFigure{f.name, f.title, f.caption, image})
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
		if quoted[i] = word; word == "" || strings.Trim(word, plain) != "" {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
