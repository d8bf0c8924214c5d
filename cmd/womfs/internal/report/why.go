package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/womfs/womfs/blockdev/experiment"
)

const (
	causesTitle = "What the erases were spent on"
	causesNote  = "Counted. Each erase is shared among the writes that its erase block allowed, so the four causes add up to the erases."
	groupsTitle = "Each group's share"
	groupsNote  = "Counted. Relocations include folds. Half of a group's writes die within its median life, which is in multiples of the load's data."
)

// explained lists the rows whose results have a Why.
func (c Comparison) explained() []Row {
	return slices.DeleteFunc(c.measured(), func(row Row) bool { return row.Result.Why == nil })
}

// causesGrid gives the erases of one pass in a study, as its table of results does.
func (c Comparison) causesGrid() grid {
	g := grid{Header: []string{"row", "erases", "host writes", "relocation", "folds", "unused writes", "writes a coded wordline"}, keys: 1}
	byPass := c.countsByPass()
	if byPass {
		g.Header[1] = "erases a pass"
	}
	for _, row := range c.explained() {
		r, causes := row.Result, row.Result.Why.Erases
		count := func(erases float64) string { return fmt.Sprintf("%.1f", erases) }
		if byPass {
			count = func(erases float64) string { return fmt.Sprintf("%.2f", erases/float64(r.Run.Passes)) }
		}
		line := []string{c.Label(row), count(float64(r.Erases.Total))}
		for _, erases := range []float64{causes.HostWrites, causes.Relocation, causes.Folds, causes.Unused} {
			line = append(line, fmt.Sprintf("%s (%.0f%%)", count(erases), 100*erases/float64(max(r.Erases.Total, 1))))
		}
		writes := "-"
		if causes.CodedWordlineWrites != nil {
			writes = fmt.Sprintf("%.1f of %d", *causes.CodedWordlineWrites, r.Code.Writes)
		}
		g.Lines = append(g.Lines, append(line, writes))
	}
	return g
}

// groupsGrid has the group's name last, since a name can be of any width.
func (c Comparison) groupsGrid() grid {
	g := grid{Header: []string{"row", "writes", "relocations", "coded writes", "median life", "group"}, keys: 1}
	share := func(of *float64) string { return cmp.Or(number("%.1f%%", times(of, new(100.0))), "-") }
	for _, row := range c.explained() {
		for _, group := range row.Result.Why.Groups {
			g.Lines = append(g.Lines, []string{c.Label(row), share(group.WriteShare), share(group.RelocationShare), share(group.CodedShare), medianLife(group), group.Name})
		}
	}
	return g
}

// medianLife is known only to a doubling.
func medianLife(group experiment.Group) string {
	i := slices.IndexFunc(group.Lives, func(l experiment.Life) bool { return l.Share >= 0.5 })
	switch {
	case len(group.Lives) == 0:
		return "-"
	case i < 0:
		return fmt.Sprintf("over %.2g", group.Lives[len(group.Lives)-1].Under)
	}
	return fmt.Sprintf("under %.2g", group.Lives[i].Under)
}

func (c Comparison) sentences() (lines []string) {
	for _, row := range c.explained() {
		lines = append(lines, c.Label(row)+": "+row.Result.Why.Sentence)
	}
	return lines
}

// WriteWhy writes, for each load, what the rows' erases were spent on, each group's share, and a sentence for each row.
func (c Comparison) WriteWhy(w io.Writer) (err error) {
	line := func(text string) {
		if err == nil {
			_, err = fmt.Fprintln(w, text)
		}
	}
	table := func(title string, g grid, note string) {
		line("\n" + title + ":\n")
		if err == nil {
			err = g.write(w)
		}
		line("\n" + note)
	}
	for _, part := range c.byLoad() {
		if len(part.explained()) == 0 {
			continue
		}
		on := ""
		if c.isStudy() {
			on = " (" + c.loadName(part[0]) + ")"
		}
		table(causesTitle+on, part.causesGrid(), causesNote)
		table(groupsTitle+on, part.groupsGrid(), groupsNote)
		line("")
		for _, sentence := range part.sentences() {
			line(sentence)
		}
	}
	return err
}

// whyCells are a row's columns in a CSV.
func whyCells(r *experiment.Result) []fact {
	names := []string{"erases.host_writes", "erases.relocation", "erases.folds", "erases.unused_writes", "erases.coded_wordline_writes", "codable_share"}
	values := make([]*float64, len(names))
	if r != nil && r.Why != nil {
		e := &r.Why.Erases
		values = []*float64{&e.HostWrites, &e.Relocation, &e.Folds, &e.Unused, e.CodedWordlineWrites, r.Why.CodableShare}
	}
	var cells []fact
	for i, name := range names {
		cells = append(cells, fact{"why." + name, exact(values[i])})
	}
	return cells
}

// livesChart has a panel for each load, with a series for each of its groups.
func (c Comparison) livesChart() *chart {
	drawn := &chart{figure: figure{
		name: "lives", title: "How long each group's data lives",
		x:       axis{label: "life, in multiples of the load's data", logarithmic: true},
		y:       axis{label: "share of the group's writes dead (%)"},
		caption: "A write's life is what the host writes until that block is overwritten or trimmed. A line that rises early is data that dies soon. Looping a trace ends every life within one pass.",
	}}
	var names []string
	for _, part := range c.byLoad() {
		rows := part.explained()
		if len(rows) == 0 {
			continue
		}
		p := panel{title: c.loadName(part[0])}
		for _, group := range rows[0].Result.Why.Groups {
			var points plotter.XYs
			for _, life := range group.Lives {
				points = append(points, plotter.XY{X: life.Under, Y: 100 * life.Share})
			}
			if points == nil {
				continue
			}
			if !slices.Contains(names, group.Name) {
				names = append(names, group.Name)
			}
			label := strings.TrimPrefix(p.title+", "+group.Name, ", ")
			p.series = append(p.series, &series{name: endOf(group.Name), label: label, look: placeLook(slices.Index(names, group.Name)), points: points})
		}
		if p.series != nil {
			drawn.panels = append(drawn.panels, p)
		}
	}
	return drawn
}

// endOf shortens a path to what a legend has room for.
func endOf(name string) string {
	const mostLetters = 40
	letters := []rune(name)
	if len(letters) <= mostLetters {
		return name
	}
	return "…" + string(letters[len(letters)-mostLetters:])
}
