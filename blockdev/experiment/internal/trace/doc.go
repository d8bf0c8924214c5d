// Package trace streams the requests of a block I/O trace.
//
// A trace passes through four steps. Its bytes are decompressed and decoded to
// text, the text is cut into lines, a sample of the lines settles the format,
// the separator and where the data starts, and a parser turns each line from
// there on into a request. A line that fits nothing stops the scan: a skipped
// write would change every figure measured from the trace.
//
// docs/traces.md describes the formats and the rules.
package trace
