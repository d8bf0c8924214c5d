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
	Results, Files, Differing           grid
	FilesNote                           string
	Shared                              []fact
	Columns                             []column
	Warnings, Notes                     []string
	Figures                             []pageFigure
}

type pageFigure struct {
	Plot
	Image template.URL
}

// Origin says what made a comparison.
type Origin struct {
	// CommandLine is that of womfs, and Program the command that it recorded, if any.
	CommandLine      []string
	Program, Version string
}

// WriteHTML writes one page that needs no other file. At least one row must have run.
func (c Comparison) WriteHTML(w io.Writer, origin Origin, plots []Plot) error {
	p := page{
		Command: shellLine(origin.CommandLine), Version: origin.Version, Subject: c.subject(origin.Program),
		Results: c.grid(), Columns: c.columns(), Warnings: c.Warnings(), Notes: c.Notes(),
	}
	p.Footnote = c.footnote(p.Results.Header)
	p.Shared, p.Differing = c.method()
	if recording := c.recording(); recording != nil {
		p.Files = Files(recording.Files).grid()
		p.FilesNote = Files(recording.Files).Footnote()
	}
	for _, plot := range plots {
		svg, err := plot.SVG()
		if err != nil {
			return err
		}
		p.Figures = append(p.Figures, pageFigure{plot, template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))})
	}
	layout, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

// subject names the load in a few words.
func (c Comparison) subject(program string) string {
	const mostLetters = 60
	run := c.measured()[0].Result.Run
	switch letters := []rune(program); {
	case len(letters) > mostLetters:
		return string(letters[:mostLetters]) + "…"
	case program != "":
		return program
	case run.Trace == nil:
		return run.Workload
	case len(run.Trace.Files) > 1:
		return fmt.Sprintf("%s and %d more", path.Base(run.Trace.Files[0]), len(run.Trace.Files)-1)
	}
	return path.Base(run.Trace.Files[0])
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
