// Package parse turns the lines of a trace into requests. It is told the format, and
// works out only what a format leaves open, such as the marks between digits.
//
// A [Format] is a table with a request on each row, or has a parser of its own
// (formats.go). A [Dialect] is a format as one file spells it: with its
// separator, its header, its tabs (layout.go) and its digit groups (groups.go).
// Its methods let package detect try it on a sample.
//
// A [Stream] reads the files of one trace. A table's rows are requests at once,
// unless a keep column drops them (keep.go). The kernel's tracers log several
// events for one request, so theirs wait until the whole log shows which of them
// count (events.go). blktrace's binary files have no lines, but the same events.
package parse
