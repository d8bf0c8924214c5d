// Package lines turns the files of a trace into lines. It knows no trace format.
//
// A [Walker] goes through files, directories and archives, undoes any
// compression, and hands each [File] to a visitor. [File.Text] cuts a file into
// lines, whatever its encoding and its line ends. Nothing is unpacked to disk.
//
// A visitor that finds no trace in a file returns a [NotATraceError]. That stops
// the walk if the user named the file. If the file only lies in a directory or
// an archive, it is passed over with a note.
package lines
