// Package trace streams the requests of a block I/O trace, reading each file once.
//
// The paths lead to files (paths.go), which are taken out of any compression
// and archives (unpack.go). A text file is cut into lines, a sample of them
// settles the format and the units (text.go), and a parser turns each line into
// a record. A table's records are requests, once its tabs (tabs.go), its digit
// groups (groups.go) and the rows to keep (keep.go) are settled. The kernel's
// tracers log several events for one request, so theirs wait until the whole log
// shows which count (events.go). A line that fits nothing stops the scan: a
// skipped write would change every figure measured from the trace.
//
// To add a format, give it an entry in formats.go.
//
// docs/using/traces.md describes the formats and the rules.
package trace
