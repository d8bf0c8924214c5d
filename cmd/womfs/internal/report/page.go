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

// tableLetters is about what fits across the page in a window of 1,200 pixels.
const tableLetters = 140

type page struct {
	Invocation
	Kind, Subject, Command string
	// Lead is the figure that a study opens with, if the study has any figure.
	Lead    *pageFigure
	Figures []pageFigure
	Loads   []pageLoad
	Columns []column
}

// pageLoad is the tables of one load. It has no name outside a study.
type pageLoad struct {
	Name, Footnote     string
	Results, Differing []grid
	Tables             []pageTable
	Shared             []fact
	Warnings, Notes    []string
}

// pageTable can be folded away. A table whose lines end in a name is aligned to suit the names.
type pageTable struct {
	Title, Note      string
	Grid             grid
	EndsInName, Open bool
	// Sentences follow the table.
	Sentences []string
}

type pageFigure struct {
	Plot
	Image template.URL
}

// Invocation says what made a comparison.
type Invocation struct {
	// CommandLine is how womfs was called, and Program is the command that womfs recorded, if any.
	CommandLine      []string
	Program, Version string
	// StudyPath and StudyText are the path and the text of a study's file.
	StudyPath, StudyText string
}

// WriteHTML writes one page that needs no other file. At least one row must have run.
func (c Comparison) WriteHTML(w io.Writer, made Invocation, plots []Plot) error {
	p := page{Invocation: made, Kind: "comparison", Subject: c.subject(made.Program), Command: shellLine(made.CommandLine), Columns: c.columns()}
	for _, part := range c.byLoad() {
		p.Loads = append(p.Loads, part.pageLoad())
	}
	for _, plot := range plots {
		svg, err := plot.SVG()
		if err != nil {
			return err
		}
		p.Figures = append(p.Figures, pageFigure{plot, template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))})
	}
	if c.isStudy() {
		p.Kind = "study"
		p.Subject = path.Base(made.StudyPath)
	}
	if c.isStudy() && len(p.Figures) > 0 {
		p.Lead = &p.Figures[0]
		p.Figures = p.Figures[1:]
	}
	layout, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

func (c Comparison) pageLoad() pageLoad {
	table := c.grid()
	l := pageLoad{Name: c.loadName(c[0]), Results: table.split(tableLetters), Warnings: c.Warnings(), Notes: c.Notes()}
	if len(c.measured()) == 0 {
		return l
	}
	l.Footnote = c.footnote(table.Header)
	shared, differing := c.method()
	l.Shared = shared
	if differing.Lines != nil {
		l.Differing = differing.split(2 * tableLetters) // this table's cells wrap
	}
	l.Tables = c.pageTables()
	return l
}

func (c Comparison) pageTables() (tables []pageTable) {
	const mostOpenRows = 12 // more would push the plots far down
	if len(c.explained()) > 0 {
		tables = []pageTable{
			{Title: causesTitle, Note: causesNote, Grid: c.causesGrid(), Sentences: c.sentences(), Open: len(c) <= mostOpenRows},
			{Title: groupsTitle, Note: groupsNote, Grid: c.groupsGrid(), EndsInName: true, Open: len(c) <= mostOpenRows && !c.isStudy()},
		}
	}
	add := func(files Files) {
		tables = append(tables, pageTable{
			Title: "Programs by " + files.Kind + ", in one pass", Note: "Counted, and the same for every row without a merge buffer. " + files.Footnote(), Grid: files.grid(), EndsInName: true,
		})
	}
	if trace := c.measured()[0].Result.Run.Trace; trace != nil && len(trace.Groups) > 1 {
		add(Files{trace.Groups, "group"})
	}
	if recording := c.recording(); recording != nil && recording.FS == "" { // another filesystem's recording has groups, and no files
		add(Files{recording.Files, "file"})
	}
	return tables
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
