// Package detect chooses the format of a trace, from the flags and the first lines of each file.
//
// A [Chooser] tries every format that the flags allow with every separator
// (separator.go, tabs.go), reads any header (header.go), and takes the one that
// fits the most lines (match.go, detect.go). It then checks the units against
// the values (unitcheck.go), and the result against the trace's first file.
//
// Where the sample leaves the choice open, the error asks for the flag that
// settles it, and gives only advice that can work for that file (advice.go).
package detect
