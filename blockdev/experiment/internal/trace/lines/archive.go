package lines

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"

	"github.com/klauspost/compress/flate"
)

const (
	// maxMembers bounds the time and the memory that one archive takes.
	maxMembers = 100_000
	// maxBufferedZip is the largest zip that is read from a pipe or another archive.
	// A zip's list of members is at its end, so it must then be kept in memory.
	maxBufferedZip = 256 << 20
)

// member returns a file of the archive f.
func (f file) member(name string, size int64) file {
	return file{name: f.name + "/" + Printable(path.Clean(name)), found: true, depth: f.depth, size: size, counter: f.counter}
}

func (f file) countMembers(n int) error {
	f.counter.members += n
	if f.counter.members > maxMembers {
		return fmt.Errorf("%s: it has more than %d members: unpack the ones you need", f.name, maxMembers)
	}
	return nil
}

// readTar reads the members in the order they come, since a stream cannot go back.
func (w *Walker) readTar(f file, in *bufio.Reader) error {
	for more := true; more; { // archives may be joined with cat
		if err := w.readTarMembers(f, in); err != nil {
			return err
		}
		// Reading on to the end also has the checksum of any compression checked.
		var err error
		more, err = skipZeros(in)
		if err != nil {
			return w.skipOrFail(f, err)
		}
	}
	return nil
}

func (w *Walker) readTarMembers(f file, in io.Reader) error {
	source := &layer{kind: "tar", from: in}
	archive := tar.NewReader(source)
	last := "" // the name of the last member that was accepted
	for {
		header, err := archive.Next()
		// An archive ends with blocks of zeros, before its stream does.
		if errors.Is(err, io.EOF) && source.err == nil {
			return nil
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) { // a member's name is never used as a path
			return w.skipOrFail(f, damaged("tar", err))
		}
		err = f.countMembers(1)
		if err != nil {
			return err
		}
		member := f.member(header.Name, header.Size)
		before := len(w.accepted)
		switch mode := header.FileInfo().Mode(); {
		case mode.IsDir(), header.Typeflag == tar.TypeXGlobalHeader, w.skipByName(member, header.Name):
		case !mode.IsRegular(), header.Typeflag == tar.TypeLink:
			w.skip(member, notRegular)
		default:
			err = w.readFile(member, &layer{kind: "tar", from: archive})
		}
		if len(w.accepted) > before {
			if compareNames(header.Name, last) < 0 {
				w.OutOfOrder(f.name)
			}
			last = header.Name
		}
		if err != nil {
			return err
		}
	}
}

// skipZeros reports whether anything follows the zeros at the start of in.
func skipZeros(in *bufio.Reader) (bool, error) {
	for {
		switch c, err := in.ReadByte(); {
		case errors.Is(err, io.EOF):
			return false, nil
		case err != nil:
			return false, err
		case c != 0:
			return true, in.UnreadByte()
		}
	}
}

func (w *Walker) readZip(f file, in io.Reader) error {
	archive, err := openZip(f, in)
	if err != nil {
		return w.skipOrFail(f, err)
	}
	if err := f.countMembers(len(archive.File)); err != nil {
		return err
	}
	slices.SortStableFunc(archive.File, func(a, b *zip.File) int { return compareNames(a.Name, b.Name) })
	for _, entry := range archive.File {
		switch member := f.member(entry.Name, entry.FileInfo().Size()); {
		case entry.Mode().IsDir() && entry.UncompressedSize64 == 0, w.skipByName(member, entry.Name):
		case entry.Mode()&fs.ModeSymlink != 0:
			w.skip(member, notRegular)
		default:
			err = w.readZipMember(member, entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func openZip(f file, in io.Reader) (*zip.Reader, error) {
	source := io.ReaderAt(f.counter)
	size := f.counter.size
	if f.depth > 1 || size == 0 {
		data, err := io.ReadAll(io.LimitReader(in, maxBufferedZip+1))
		if err != nil {
			return nil, err
		}
		if len(data) > maxBufferedZip {
			return nil, fmt.Errorf("a zip of more than %d MiB cannot be read from a pipe or another archive: give it as a file of its own", maxBufferedZip>>20)
		}
		source = bytes.NewReader(data)
		size = int64(len(data))
	}
	archive, err := zip.NewReader(source, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged("zip", err)
	}
	if slices.ContainsFunc(archive.File, func(entry *zip.File) bool { return entry.Name == "[Content_Types].xml" || entry.Name == "mimetype" }) {
		return nil, notATrace("the file is a workbook or a document: save the sheet as CSV")
	}
	const methodBzip2 = 12
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	archive.RegisterDecompressor(methodBzip2, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	return archive, nil
}

func (w *Walker) readZipMember(f file, entry *zip.File) error {
	const encrypted = 1
	in, err := entry.Open()
	if entry.Flags&encrypted != 0 || errors.Is(err, zip.ErrAlgorithm) {
		return w.skipOrFail(f, errors.New("it is encrypted, or packed with neither deflate nor bzip2: unpack it into a pipe with unzip -p"))
	}
	if err != nil {
		return w.skipOrFail(f, damaged("zip", err))
	}
	// Close only repeats what Read has reported.
	defer func() { _ = in.Close() }()
	return w.readFile(f, &layer{kind: "zip", from: in, counter: f.counter})
}
