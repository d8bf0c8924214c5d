// Package tally adds up the writes of a mount by the name of their file, in bounded memory.
//
// A tally is exact until it has met maxNames names. Then it forgets the half of the names with the fewest programs, and
// notes for each later name the most programs that the name can have had before, as Manku and Motwani's lossy counting does.
package tally

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

const (
	maxNames = 16384
	// listed is how many files a table names.
	listed = 20
	// Others stands for all the files that a table does not name.
	Others = "(other files)"
)

// File is a line of the table. It converts to blockdev.FileWrites, which documents the fields.
type File struct {
	Name            string
	Programs, Bytes uint64
	Share           float64
	Missed          uint64
}

// Tally is the totals so far. The zero value is an empty tally. A Tally is not safe for concurrent use.
type Tally struct {
	files           map[string]*File
	programs, bytes uint64
	// forgotten is the most programs that a name which is not in files can have had.
	forgotten uint64
}

// Add counts programs for a file, and the bytes that the host wrote in those programs.
func (t *Tally) Add(name string, programs, bytes uint64) {
	f := t.files[name]
	if f == nil {
		f = t.enter(name)
	}
	f.Programs += programs
	f.Bytes += bytes
	t.programs += programs
	t.bytes += bytes
}

// Merge adds the totals of another tally.
func (t *Tally) Merge(other *Tally) {
	programs, bytes := t.programs+other.programs, t.bytes+other.bytes
	for _, f := range other.ranked() {
		t.Add(f.Name, f.Programs, f.Bytes)
		t.files[f.Name].Missed += f.Missed
	}
	t.programs = programs
	t.bytes = bytes
}

// Busiest names up to so many of the files with the most programs, the busiest first.
func (t *Tally) Busiest(most int) (names []string) {
	files := t.ranked()
	for _, f := range files[:min(len(files), most)] {
		names = append(names, f.Name)
	}
	return names
}

func (t *Tally) enter(name string) *File {
	if t.files == nil {
		t.files = map[string]*File{}
	}
	if len(t.files) == maxNames {
		for _, f := range t.ranked()[maxNames/2:] {
			t.forgotten = max(t.forgotten, f.Programs+f.Missed)
			delete(t.files, f.Name)
		}
	}
	f := &File{Name: name, Missed: t.forgotten}
	t.files[name] = f
	return f
}

// ranked returns the files by the most programs that each may have had, highest first.
func (t *Tally) ranked() []File {
	files := make([]File, 0, len(t.files))
	for _, f := range t.files {
		files = append(files, *f)
	}
	slices.SortFunc(files, func(a, b File) int {
		return cmp.Or(cmp.Compare(b.Programs+b.Missed, a.Programs+a.Missed), cmp.Compare(b.Programs, a.Programs), strings.Compare(a.Name, b.Name))
	})
	return files
}

// Table lists the files with the most programs, and then the Others if there are any. The table's lines add up to the totals.
func (t *Tally) Table() []File {
	files := t.ranked()
	slices.SortStableFunc(files, func(a, b File) int { return cmp.Compare(b.Programs, a.Programs) })
	files = files[:min(len(files), listed)]
	others := File{Name: Others, Programs: t.programs, Bytes: t.bytes}
	for _, f := range files {
		others.Programs -= f.Programs
		others.Bytes -= f.Bytes
	}
	if others.Programs > 0 {
		files = append(files, others)
	}
	for i := range files {
		files[i].Name = Printable(files[i].Name)
		files[i].Share = float64(files[i].Programs) / float64(max(t.programs, 1))
	}
	return slices.Clone(files)
}

// Printable writes a backslash, a control character or a byte that is no UTF-8 as Go would, so that no name can steer a terminal.
func Printable(name string) string {
	quoted := strconv.Quote(name)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}
