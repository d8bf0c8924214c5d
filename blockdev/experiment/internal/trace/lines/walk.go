package lines

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
)

// Walker finds the files of a trace, and remembers the files that it passes over.
type Walker struct {
	// Stdin is read for the path "-". Messages call the input StdinName, if that name is set.
	Stdin     io.Reader
	StdinName string
	// PartInfix marks the files that one recording is split into: each is named
	// by a stem, the infix and a number. Naming one part reads all the parts.
	PartInfix string
	// Visit reads a file. If it returns a [NotATraceError] for a file that was
	// only found, the file is passed over. Any other error ends the walk.
	Visit func(*File) error
	// OutOfOrder is told of a tar whose members do not come in the order of their names.
	OutOfOrder func(archive string)

	// Checksums has an entry for each file of the disk that has been read.
	Checksums []Checksum

	// accepted has the names of the files that were visited and not passed over.
	accepted []string
	skipped  []skippedFile
}

// file is a file on the way to its contents: it may still be an archive, or compressed.
type file struct {
	name string
	// found is set if the file is in a directory or an archive, and not named by the user.
	found bool
	// depth counts the archives and compressions around the file.
	depth int
	// size is what a found file takes in its directory or archive.
	size int64
	// counter is shared by all the layers and members of one file on disk.
	counter *expansionCounter
}

// Walk visits the files that paths name or contain, in order. Its errors name the file.
func (w *Walker) Walk(paths []string) error {
	if len(paths) == 0 {
		return errors.New("no trace is named")
	}
	paths = w.withAllParts(paths)
	// A missing file should not wait for the others to be read.
	for i, path := range paths {
		if path == "-" {
			if w.Stdin == nil || slices.Contains(paths[:i], path) {
				return errors.New("standard input can be read only once")
			}
		} else if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("read the trace: %w", err)
		}
	}
	for _, path := range paths {
		var err error
		if path == "-" {
			err = w.readSummed(file{name: cmp.Or(Printable(w.StdinName), "standard input"), counter: &expansionCounter{source: w.Stdin}})
		} else {
			err = w.readPath(path, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readPath reads a file or a directory. Above has the directories that led to the path.
func (w *Walker) readPath(path string, above []os.FileInfo) (err error) {
	f := file{name: Printable(path), found: len(above) > 0}
	if f.found && w.skipByName(f, filepath.Base(path)) {
		return nil
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return fmt.Errorf("read the trace: %w", err)
	case slices.ContainsFunc(above, func(dir os.FileInfo) bool { return os.SameFile(dir, info) }):
		w.skip(f, "it links to a directory that it is in")
		return nil
	case info.IsDir():
		return w.readDirectory(path, append(above, info))
	case f.found && !info.Mode().IsRegular():
		w.skip(f, notRegular)
		return nil
	}
	in, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("read the trace: %w", err)
	}
	defer func() { err = errors.Join(err, in.Close()) }()
	f.size = info.Size()
	f.counter = &expansionCounter{source: in, file: in, size: info.Size()}
	return w.readSummed(f)
}

func (w *Walker) readDirectory(path string, above []os.FileInfo) error {
	entries, err := os.ReadDir(path)
	if err != nil {
		return fmt.Errorf("read the trace: %w", err)
	}
	slices.SortStableFunc(entries, func(a, b os.DirEntry) int { return compareNames(a.Name(), b.Name()) })
	for _, entry := range entries {
		if err := w.readPath(filepath.Join(path, entry.Name()), above); err != nil {
			return err
		}
	}
	return nil
}
