package lines

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

const (
	// maxDepth allows a zip of tar.gz files with gzipped members, and one layer more.
	maxDepth = 5
	// maxExpansion stops a decompression bomb. Real traces expand 5 to 50 times.
	maxExpansion = 500
	// freeExpansion is how many bytes a file may expand to, however small it is.
	freeExpansion = 32 << 20
	// maxWindow bounds the memory of a decompressor.
	maxWindow = 256 << 20
)

// finalError has its cause and its remedy, so the layers that it passes through add none.
type finalError struct{ error }

func (r finalError) Unwrap() error { return r.error }

// expansionCounter counts the bytes read of one file on disk, and the bytes and members it has expanded to.
type expansionCounter struct {
	source io.Reader
	// file is source for random access, which a zip needs. It can be used if size is not 0.
	file io.ReaderAt
	size int64

	read, expanded int64
	members        int
	readOutOfOrder bool
}

func (m *expansionCounter) Read(p []byte) (int, error) {
	n, err := m.source.Read(p)
	m.read += int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		err = finalError{err}
	}
	return n, err
}

// ReadAt counts no more than the file's size, since the members of a zip may overlap.
func (m *expansionCounter) ReadAt(p []byte, offset int64) (int, error) {
	m.readOutOfOrder = true
	n, err := m.file.ReadAt(p, offset)
	m.read = min(m.read+int64(n), m.size)
	return n, err
}

// layer is the output of a decompressor or an archive.
type layer struct {
	kind    string
	from    io.Reader
	counter *expansionCounter // nil if the layer expands nothing
	// err is returned by every later Read, since bufio hands on an error only once.
	err error
}

func (l *layer) Read(p []byte) (n int, _ error) {
	if l.err != nil {
		return 0, l.err
	}
	n, l.err = l.from.Read(p)
	if l.err != nil && l.err != io.EOF { //nolint:errorlint // only io.EOF itself is an end
		l.err = damaged(l.kind, l.err)
	}
	if m := l.counter; m != nil {
		m.expanded += int64(n)
		if m.expanded > freeExpansion+maxExpansion*m.read {
			l.err = finalError{fmt.Errorf("it expands to more than %d times its size, as no real trace does; if you trust it, unpack it into a pipe", maxExpansion)}
		}
	}
	return n, l.err
}

// damaged adds a remedy to the error of a decompressor or an archive.
func damaged(kind string, cause error) error {
	switch {
	case errors.As(cause, new(finalError)):
		return cause
	case errors.Is(cause, zstd.ErrWindowSizeExceeded), errors.Is(cause, zstd.ErrDecoderSizeExceeded), errors.As(cause, new(*lzma.ErrDictSize)):
		return finalError{fmt.Errorf("the %s data needs a window of more than %d MiB: unpack it into a pipe", kind, maxWindow>>20)}
	case errors.Is(cause, io.EOF): // a bare EOF would pass for the end of the trace
		cause = io.ErrUnexpectedEOF
	}
	return finalError{fmt.Errorf("the %s data is truncated or damaged (%w): copy or download the trace again", kind, cause)}
}

// readFile reads r as whatever its first bytes say that it is. The errors name the file.
func (w *Walker) readFile(f file, r io.Reader) error {
	in, head, err := peek(r)
	if err != nil {
		return w.skipOrFail(f, err)
	}
	kind := containerOf(head)
	if kind == "" {
		return w.skipOrFail(f, w.readContents(f, in, head))
	}
	f.depth++
	if f.depth > maxDepth {
		return w.skipOrFail(f, fmt.Errorf("it is packed in more than %d layers of archives and compression: unpack the outer ones", maxDepth))
	}
	switch kind {
	case "tar":
		return w.readTar(f, in)
	case "zip":
		return w.readZip(f, in)
	}
	unpacked, err := decompress(kind, in)
	if err != nil {
		return w.skipOrFail(f, damaged(kind, err))
	}
	if decoder, ok := unpacked.(*zstd.Decoder); ok {
		defer decoder.Close()
	}
	return w.readFile(f, &layer{kind: kind, from: unpacked, counter: f.counter})
}

// readContents visits a file that has no more layers to unpack.
func (w *Walker) readContents(f file, in *bufio.Reader, head []byte) error {
	if err := refuseForeign(head); err != nil {
		return err
	}
	err := w.Visit(&File{Name: f.name, Found: f.found, Head: head, Data: in})
	if !errors.As(err, new(NotATraceError)) {
		w.accepted = append(w.accepted, f.name)
	}
	return err
}

// containerOf names the compression or the archive that starts with head, if any.
func containerOf(head []byte) string {
	has := func(at int, magic string) bool { return len(head) > at && bytes.HasPrefix(head[at:], []byte(magic)) }
	switch {
	case has(257, "ustar\x00"), has(257, "ustar  \x00"):
		return "tar"
	case has(0, "\x1f\x8b"):
		return "gzip"
	case has(0, "BZh") && (has(4, "1AY") || has(4, "\x17rE")):
		return "bzip2"
	case has(0, "\xfd7zXZ\x00"):
		return "xz"
	case has(0, "\x28\xb5\x2f\xfd"), has(1, "\x2a\x4d\x18") && head[0]>>4 == 5: // pzstd starts with a frame to skip
		return "zstd"
	case has(0, "PK\x03\x04"), has(0, "PK\x05\x06"):
		return "zip"
	}
	return ""
}

func decompress(kind string, in io.Reader) (io.Reader, error) {
	switch kind {
	case "gzip":
		return gzip.NewReader(in)
	case "bzip2":
		return bzip2.NewReader(in), nil
	case "xz":
		return xz.ReaderConfig{DictCap: maxWindow}.NewReader(in)
	}
	return zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
}

// refuseForeign names the binary files that are most often taken for a trace.
// An archive among them may have a part of the trace, so such an archive is never passed over.
func refuseForeign(head []byte) error {
	for _, c := range []struct {
		magic string
		err   error
	}{
		{"\x04\x22\x4d\x18", errors.New("the file is compressed with lz4: unpack it with lz4cat")},
		{"\x1f\x9d", errors.New("the file is compressed with compress (.Z): unpack it with zcat")},
		{"7z\xbc\xaf\x27\x1c", errors.New("the file is a 7z archive: extract the trace from it")},
		{"Rar!\x1a\x07", errors.New("the file is a RAR archive: extract the trace from it")},
		{"%PDF-", errIllustration},
		{"\x89PNG", errIllustration},
		{"\xff\xd8\xff", errIllustration},
		{"PERFILE2", notATrace("the file is perf's binary data: turn it into text with perf script")},
		{"\x17\x08Dtracing", notATrace("the file is trace-cmd's binary data: turn it into text with trace-cmd report")},
	} {
		if bytes.HasPrefix(head, []byte(c.magic)) {
			return c.err
		}
	}
	return nil
}
