package lines

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"
)

const (
	// Separators are the bytes that may part the fields of a line, the least ambiguous first.
	Separators = ";\t|, "
	// maxLine is far above any line of a trace, and stops a file with no line ends early.
	maxLine = 8 << 10

	byteOrderMark = "\ufeff"
	dosEndOfFile  = "\x1a"
)

var (
	errLongLine   = fmt.Errorf("is longer than %d bytes: check that the file is a text trace with its line ends", maxLine)
	errBinaryLine = errors.New("is binary data: if the file is damaged, copy it again; if not, have the tool that wrote it print the trace as text")
)

// Line is a line that is not blank.
type Line struct {
	// Number counts all lines of the file, from 1.
	Number int
	// Text is without its line end.
	Text []byte
}

// Reader cuts a text into lines.
type Reader struct {
	scanner *bufio.Scanner
	number  int
}

func newLineReader(text io.Reader) *Reader {
	scanner := bufio.NewScanner(text)
	scanner.Buffer(make([]byte, bufferSize), bufferSize)
	scanner.Split(cutLine)
	return &Reader{scanner: scanner}
}

// Next returns a line that is valid until the next call, or io.EOF.
func (r *Reader) Next() (Line, error) {
	for {
		more := r.scanner.Scan()
		r.number++
		// The error comes first, or a failed read would pass for a short last line.
		switch err := r.scanner.Err(); {
		case err == nil:
		case errors.Is(err, bufio.ErrTooLong):
			return Line{}, fmt.Errorf("line %d %w", r.number, errLongLine)
		case errors.Is(err, errBinaryLine):
			return Line{}, fmt.Errorf("line %d %w", r.number, err)
		default:
			return Line{}, err
		}
		if !more {
			return Line{}, io.EOF
		}
		if text := clean(r.scanner.Bytes()); !isBlank(text) {
			return Line{r.number, text}, nil
		}
	}
}

// cutLine is a bufio.SplitFunc for lines that end in LF, CRLF or CR.
func cutLine(data []byte, atEOF bool) (int, []byte, error) {
	text := data[:min(len(data), maxLine+1)]
	if i := bytes.IndexByte(text, '\n'); i >= 0 {
		text = text[:i]
	}
	if i := bytes.IndexByte(text, '\r'); i >= 0 {
		text = text[:i]
	}
	rest := data[len(text):]
	switch {
	case len(text) > maxLine && slices.ContainsFunc(text, isBinaryByte):
		return 0, nil, errBinaryLine
	case len(text) > maxLine:
		return 0, nil, bufio.ErrTooLong
	case len(data) == 0, len(rest) < 2 && !atEOF: // a CR may yet be followed by LF
		return 0, nil, nil
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return len(text) + 2, text, nil
	}
	return min(len(text)+1, len(data)), text, nil
}

// clean removes what editors and spreadsheets put around a line.
func clean(text []byte) []byte {
	if len(text) > 0 && isBare(text[0]) && isBare(text[len(text)-1]) {
		return text
	}
	// Files joined with cat carry a byte-order mark on later lines too.
	text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	text = bytes.TrimSuffix(text, []byte(dosEndOfFile))
	text = bytes.TrimLeft(text, " ")
	// A spreadsheet that read the line as one cell quotes all of it.
	if len(text) > 1 && text[0] == '"' && bytes.IndexByte(text[1:], '"') == len(text)-2 {
		return text[1 : len(text)-1]
	}
	return text
}

// isBare reports whether c is sure to be no space, no quote and no part of a mark that clean removes.
func isBare(c byte) bool { return c > '"' && c < utf8.RuneSelf }

// isBlank reports whether text holds only space or empty cells.
func isBlank(text []byte) bool {
	if len(text) > 0 && '0' <= text[0] && text[0] <= '9' {
		return false
	}
	return len(bytes.TrimSpace(bytes.Trim(text, Separators+`"`))) == 0
}
