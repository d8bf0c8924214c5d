package trace

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	gzipMagic = "\x1f\x8b"
	// headSize reaches past the magic of a tar archive.
	headSize   = 512
	bufferSize = 64 << 10
)

// decode returns the text of r, decompressed and with any wide encoding undone.
func decode(r io.Reader) (io.Reader, error) {
	r, head, err := peek(r)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte(gzipMagic)) {
		unzipped, err := gzip.NewReader(r)
		if err != nil {
			return nil, gzipError(err)
		}
		if r, head, err = peek(gzipReader{unzipped}); err != nil {
			return nil, err
		}
	}
	if err := refuseContainer(head); err != nil {
		return nil, err
	}
	if wide := wideEncoding(head); wide != nil {
		if r, head, err = peek(wide.NewDecoder().Reader(r)); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(head, func(c byte) bool { return c < '\t' }) {
		return nil, errors.New("the trace is a binary file: give it as text, plain or gzipped")
	}
	return r, nil
}

// peek returns the first bytes of r, and a reader that still starts with them.
func peek(r io.Reader) (io.Reader, []byte, error) {
	buffered := bufio.NewReaderSize(r, bufferSize)
	head, err := buffered.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, fmt.Errorf("read the trace: %w", err)
	}
	return buffered, head, nil
}

// gzipReader says what a failure to decompress means.
type gzipReader struct{ io.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(cause error) error {
	return fmt.Errorf("the gzip data is truncated or damaged (%w): copy or download the trace again", cause)
}

// refuseContainer names the binary files that are most often taken for a trace.
func refuseContainer(head []byte) error {
	for _, c := range []struct {
		at                  int
		magic, kind, remedy string
	}{
		{0, gzipMagic, "gzipped twice", "unpack it once with gunzip"},
		{0, "BZh", "compressed with bzip2", "unpack it with bzcat"},
		{0, "\xfd7zXZ\x00", "compressed with xz", "unpack it with xzcat"},
		{0, "\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it with zstdcat"},
		{0, "\x04\x22\x4d\x18", "compressed with lz4", "unpack it with lz4cat"},
		{0, "\x1f\x9d", "compressed with compress (.Z)", "unpack it with zcat"},
		{0, "7z\xbc\xaf\x27\x1c", "a 7z archive", "extract the trace from it"},
		{0, "Rar!\x1a\x07", "a RAR archive", "extract the trace from it"},
		{0, "PK\x03\x04", "a zip archive or a workbook", "extract the trace, or save the sheet as CSV"},
		{257, "ustar", "a tar archive", "extract the trace with tar -xOf"},
		{0, "\x07tae", "binary blktrace output", "turn it into text with blkparse"},
		{0, "eat\x07", "binary blktrace output", "turn it into text with blkparse"},
	} {
		if len(head) > c.at && bytes.HasPrefix(head[c.at:], []byte(c.magic)) {
			return fmt.Errorf("the trace is %s: %s", c.kind, c.remedy)
		}
	}
	return nil
}

// wideEncoding returns the UTF-16 or UTF-32 encoding of head, or nil. Other
// encodings need no decoding, since every field that is interpreted is ASCII.
func wideEncoding(head []byte) encoding.Encoding {
	marked := func(bom string) bool { return bytes.HasPrefix(head, []byte(bom)) }
	// Without a mark, UTF-16 shows as a zero in every other byte of ASCII.
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	most := len(head) / 4
	switch {
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case marked("\xff\xfe"), marked("\xfe\xff"), zeros[1] > most && zeros[0] < most:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > most && zeros[1] < most:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
