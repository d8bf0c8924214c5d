package trace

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
	headSize   = 512
	bufferSize = 64 << 10

	errBinary = notATrace("the file is binary, and the only binary format known is blktrace's: have the tool that wrote it print the trace as text")
)

// decode returns the text of r, which starts with head, with any wide encoding undone.
func decode(r io.Reader, head []byte) (_ io.Reader, err error) {
	if wide := wideEncoding(head); wide != nil {
		r, head, err = peek(wide.NewDecoder().Reader(r))
		if err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(head, isBinaryByte) {
		return nil, errBinary
	}
	return r, nil
}

func isBinaryByte(c byte) bool { return c < '\t' }

// isBinary reports whether sample has more bytes that no text has than a
// damaged line explains. Of random bytes, one in 28 is such.
func isBinary(sample []line) bool {
	all, binary := 0, 0
	for _, l := range sample {
		all += len(l.text)
		for _, c := range l.text {
			if isBinaryByte(c) {
				binary++
			}
		}
	}
	return 200*binary > all
}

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
