package codeview

import (
	"fmt"
	"slices"
	"strings"

	"github.com/womfs/womfs/wom"
)

// Table compares the codes at one cell type.
type Table []Summary

// NewTable summarises the pair codes with the given specs. It leaves out those with
// a single write, which store no more than raw, unless they head their family.
func NewTable(specs []string, levels int) (Table, error) {
	var table Table
	listed := map[string]bool{}
	for _, spec := range specs {
		code, err := wom.New(spec, levels)
		if err != nil {
			return nil, err
		}
		family, _, _ := strings.Cut(spec, ":")
		if code.Writes() == 1 && listed[family] {
			continue
		}
		summary, _, err := summarize(code)
		if err != nil {
			return nil, err
		}
		table = append(table, summary)
		listed[family] = true
	}
	return table, nil
}

// WithTrellis adds the trellis codes with the given specs before the last row, which is raw's.
func (t Table) WithTrellis(specs []string, levels int) (Table, error) {
	for _, spec := range specs {
		code, err := wom.NewTrellis(spec, levels)
		if err != nil {
			return nil, err
		}
		summary, err := summarizeTrellis(code)
		if err != nil {
			return nil, err
		}
		t = slices.Insert(t, len(t)-1, summary)
	}
	return t, nil
}

// Text returns the table with a key to its columns.
func (t Table) Text() string {
	const row = "%-16s %7s %9s %8s %6s %8s %6s %8s %7s %3s %5s %5s\n"
	var text strings.Builder
	fmt.Fprintf(&text, "%-61s%-16s%s\n", fmt.Sprint(t[0].Levels, " levels a cell"), "imbalance", "most writes")
	fmt.Fprintf(&text, row, "code", "values", "bits/cell", "capacity", "writes", "sum-rate", "pair", "wordline", "bound", "gap", "any d", "limit")
	for _, s := range t {
		mark, gap, limit := "", fmt.Sprint(s.Bound.Writes-s.Writes), "-"
		if s.Typical {
			mark, gap, limit = "~", "-", fmt.Sprint(s.CountingLimit)
		}
		fmt.Fprintf(&text, row, s.Spec, s.valuesText(), fmt.Sprintf("%.2f", s.BitsPerCell), fmt.Sprintf("%.0f%%", 100*s.Capacity),
			fmt.Sprint(mark, s.Writes), fmt.Sprintf("%s%.2f", mark, s.SumRate), fmt.Sprint(s.PairImbalance), fmt.Sprint(s.WordlineImbalance),
			fmt.Sprint(s.Bound.Writes), gap, fmt.Sprint(s.Bound.Unconstrained), limit)
	}
	text.WriteString(`
values     what a pair of cells can hold at each write; for trellis, on average
capacity   bits a cell, as a share of raw's
writes     between erases; ~ marks a typical number, and the others are guaranteed
sum-rate   bits a cell an erase
imbalance  the largest level difference that any data can cause
bound      the most writes for any code over a pair with these values and this pair imbalance
gap        bound minus writes
any d      the bound with no limit on imbalance
limit      the counting limit: the most writes for a code of any length in windows of this size
`)
	return text.String()
}
