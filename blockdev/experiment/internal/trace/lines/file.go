package lines

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	// headSize reaches past the magic of a tar archive.
	headSize = 512
	// bufferSize is how much is read of a file at a time.
	bufferSize = 64 << 10
)

// ErrBinary is for a file that is no text.
var ErrBinary = notATrace("the file is binary, and the only binary format known is blktrace's: have the tool that wrote it print the trace as text")

// File is a file with all its compression and archives undone.
type File struct {
	// Name is safe to print. A member of an archive is "archive/member".
	Name string
	// Found is set if the file is in a directory or an archive, and not named by the user.
	Found bool
	// Head is the first bytes of the file. It is valid until the file is read.
	Head []byte
	// Data is the whole file, from its first byte.
	Data *bufio.Reader
}

// Text reads the file as lines, with any UTF-16 or UTF-32 undone.
func (f *File) Text() (_ *Reader, err error) {
	text := f.Data
	head := f.Head
	if wide := wideEncoding(head); wide != nil {
		text, head, err = peek(wide.NewDecoder().Reader(text))
		if err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(head, isBinaryByte) {
		return nil, ErrBinary
	}
	return newLineReader(text), nil
}

// isBinaryByte reports whether c is a control character that no text has.
func isBinaryByte(c byte) bool { return c < '\t' }

// peek returns the first bytes of r, and a reader that still starts with them.
func peek(r io.Reader) (*bufio.Reader, []byte, error) {
	buffered := bufio.NewReaderSize(r, bufferSize)
	head, err := buffered.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	return buffered, head, nil
}

// wideEncoding returns the UTF-16 or UTF-32 encoding of head, or nil. Other
// encodings need no decoding, since every field that is interpreted is ASCII.
func wideEncoding(head []byte) encoding.Encoding {
	marked := func(bom string) bool { return bytes.HasPrefix(head, []byte(bom)) }
	// Without a byte-order mark, UTF-16 shows as a zero in every other byte of ASCII.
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
