// Package trace streams the requests of a block I/O trace, reading each file once.
//
// [Scan] only joins three packages, each of which imports none that follows it:
//
//   - lines finds the files, unpacks them and cuts them into lines. It knows no format.
//   - parse has the formats, and turns lines into requests.
//   - detect chooses the format and the units of a file from a sample of its lines.
//
// A line that fits nothing stops the scan: a skipped write would change every
// figure measured from the trace.
//
// To add a format, give it an entry in parse/formats.go.
//
// docs/using/traces.md describes the formats. The thresholds of detection and
// the limits are in the code, each beside the rule that uses it.
package trace
