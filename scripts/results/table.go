package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// request is what a page asks of a study. A dimension is load, row or a key of the study's sweep.
type request struct {
	Study string
	// Plot asks for that picture, as docs/img/STUDY.svg, in place of a table. Only may then name the rows to draw beside the baseline.
	Plot string
	// Down and Across are the dimensions of the lines and of the columns.
	Down, Across []string
	// Only and Not choose rows by their values in some dimensions.
	Only, Not map[string][]string
	// Show has the figures, each with its own columns. The default is the erase reduction.
	Show []figure
	// Sums adds a line with the sum of some rows, each of which has one of these values in the first of Down. A row that could not run adds nothing.
	Sums map[string][]string
	// Rivals are rows. Each row gets the key over_rivals: its wear reduction over the best of theirs under the same load.
	Rivals []string
	// Beside adds a line of figures from elsewhere.
	Beside map[string][]string
}

type figure struct {
	// Key is a path in the JSON of a row.
	Key, Title string
	// Over divides the value.
	Over float64
	// Decimals, unless 0, takes the place of three significant digits.
	Decimals int
	// Whole is for a figure that has no decimals.
	Whole bool
}

// row is one object of a study's JSON.
type row map[string]json.RawMessage

// at decodes the value at a path of keys. It is the zero value where the row lacks one.
func at[T any](r row, path ...string) (value T) {
	if len(path) > 1 {
		return at[T](at[row](r, path[0]), path[1:]...)
	}
	_ = json.Unmarshal(r[path[0]], &value)
	return value
}

func (r row) in(dimensions ...string) (values []string) {
	for _, dimension := range dimensions {
		values = append(values, cmp.Or(at[string](r, "sweep", dimension), at[string](r, dimension)))
	}
	return values
}

func (r row) hasAll(values map[string][]string) bool {
	for dimension, allowed := range values {
		if !slices.Contains(allowed, r.in(dimension)[0]) {
			return false
		}
	}
	return true
}

func (r row) hasAny(values map[string][]string) bool {
	for dimension := range values {
		if r.hasAll(map[string][]string{dimension: values[dimension]}) {
			return true
		}
	}
	return false
}

// distinct returns the combinations that some rows have in some dimensions, in the order of the study.
func distinct(rows []row, dimensions []string) (all [][]string) {
	for _, r := range rows {
		values := r.in(dimensions...)
		if !slices.ContainsFunc(all, func(other []string) bool { return slices.Equal(other, values) }) {
			all = append(all, values)
		}
	}
	return all
}

func where(rows []row, dimensions, values []string) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !slices.Equal(r.in(dimensions...), values) })
}

// markBaselines gives each row the run of its baseline, which is the row before it with the study's first name.
func markBaselines(rows []row) {
	var baseline row
	for _, r := range rows {
		if r.in("row")[0] == rows[0].in("row")[0] {
			baseline = r
		}
		r["baseline"] = baseline["run"]
	}
}

// markRivals gives each row the key over_rivals, and as its baseline the run of the best rival.
func (q request) markRivals(all []row) {
	reduction := func(r row) float64 { return at[float64](r, "wear_reduction") }
	for _, r := range all {
		rivals := slices.DeleteFunc(where(all, []string{"load"}, r.in("load")), func(other row) bool { return !slices.Contains(q.Rivals, other.in("row")[0]) })
		if len(rivals) > 0 {
			best := slices.MaxFunc(rivals, func(a, b row) int { return cmp.Compare(reduction(a), reduction(b)) })
			r["over_rivals"] = fmt.Append(nil, reduction(r)/reduction(best))
			r["baseline"] = best["run"]
		}
	}
}

func (q request) table(all []row) (string, error) {
	if q.Show == nil {
		q.Show = []figure{{Key: "erase_reduction"}}
	}
	markBaselines(all)
	q.markRivals(all)
	rows := slices.DeleteFunc(slices.Clone(all), func(r row) bool { return !r.hasAll(q.Only) || r.hasAny(q.Not) || !at[bool](r, "fits") })
	if len(rows) == 0 || len(distinct(rows, slices.Concat(q.Down, q.Across))) < len(rows) {
		return "", fmt.Errorf("of the study %s, down, across, only and not must leave one row for each cell", q.Study)
	}
	columns := distinct(rows, q.Across)
	header := q.header(columns)
	lines := [][]string{header, slices.Repeat([]string{"---"}, len(header))}
	for _, name := range slices.Sorted(maps.Keys(q.Beside)) {
		lines = append(lines, append([]string{name}, q.Beside[name]...))
	}
	for _, names := range distinct(rows, q.Down) {
		lines = append(lines, append(names, q.cells(where(rows, q.Down, names), columns)...))
	}
	for _, name := range slices.Sorted(maps.Keys(q.Sums)) {
		parts := slices.DeleteFunc(slices.Clone(all), func(r row) bool { return !slices.Contains(q.Sums[name], r.in(q.Down[0])[0]) })
		lines = append(lines, append([]string{name}, q.cells(parts, columns)...))
	}
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(line, " | "))
	}
	return text.String(), nil
}

// header has the values across. A figure's title stands only before the first of its columns.
func (q request) header(columns [][]string) []string {
	header := slices.Clone(q.Down)
	for _, f := range q.Show {
		for i, values := range columns {
			name := strings.Join(values, ", ")
			if i == 0 && f.Title != "" {
				name = strings.TrimSuffix(f.Title+": "+name, ": ")
			}
			header = append(header, name)
		}
	}
	return header
}

func (q request) cells(rows []row, columns [][]string) (cells []string) {
	for _, f := range q.Show {
		for _, values := range columns {
			cells = append(cells, f.sum(where(rows, q.Across, values)))
		}
	}
	return cells
}

// sum is bold where a gain is a loss, and has a dagger if a run that should be steady is not.
func (f figure) sum(rows []row) string {
	isReduction := strings.Contains(f.Key, "_reduction") || f.Key == "over_rivals"
	var total float64
	var found, unsteady bool
	for _, r := range rows {
		value := at[*float64](r, strings.Split(f.Key, ".")...)
		if value != nil {
			found = true
			total += *value / cmp.Or(f.Over, 1)
			steady := at[bool](r, "run", "steady") && (!isReduction || at[bool](r, "baseline", "steady"))
			unsteady = unsteady || !steady && at[*float64](r, "lifetime", "bytes_written") == nil
		}
	}
	if !found {
		return "-"
	}
	decimals := 0
	for limit := 99.95; total < limit && decimals < 2 && !f.Whole; limit /= 10 {
		decimals++
	}
	text := fmt.Sprintf("%.*f", cmp.Or(f.Decimals, decimals), total)
	if total < 0.995 && (isReduction || f.Key == "lifetime_gain") {
		text = "**" + text + "**"
	}
	if unsteady {
		text += "†"
	}
	return text
}
