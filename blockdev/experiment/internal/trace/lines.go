package trace

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	maxLine = 8 << 10
	// sampleLines is how many lines, other than comments, detection looks at.
	sampleLines = 1000

	byteOrderMark = "\ufeff"
	dosEndOfFile  = "\x1a"
)

var (
	errLongLine   = fmt.Errorf("is longer than %d bytes: check that the file is a text trace with its line ends", maxLine)
	errBinaryLine = errors.New("is binary data: if the file is damaged, copy it again; if not, have the tool that wrote it print the trace as text")
)

// line is a line that is not blank.
type line struct {
	number int
	text   []byte
}

func (l line) isComment() bool {
	if len(l.text) > 0 && l.text[0] > '#' {
		return false
	}
	text := bytes.TrimPrefix(l.text, []byte(`"`))
	return len(text) > 0 && text[0] == '#' && !startsWithErrorCell(text)
}

// startsWithErrorCell reports whether a spreadsheet replaced the first field of
// a request with #REF!, #N/A, #### or the like.
func startsWithErrorCell(text []byte) bool {
	end := bytes.IndexAny(text, separators+`"`)
	if end < 0 || isProse(text[end:], false) {
		return false
	}
	cell := text[:end]
	return bytes.ContainsAny(cell, "!?") || is(cell, "#n/a", "#nv") || bytes.HasPrefix(cell, []byte("###"))
}

type lineReader struct {
	scanner *bufio.Scanner
	number  int
}

func newLineReader(text io.Reader) *lineReader {
	scanner := bufio.NewScanner(text)
	scanner.Buffer(make([]byte, bufferSize), bufferSize)
	scanner.Split(cutLine)
	return &lineReader{scanner: scanner}
}

// next returns a line that is valid until the next call, or io.EOF.
func (r *lineReader) next() (line, error) {
	for {
		more := r.scanner.Scan()
		r.number++
		// The error comes first, or a failed read would pass for a short last line.
		switch err := r.scanner.Err(); {
		case err == nil:
		case errors.Is(err, bufio.ErrTooLong):
			return line{}, fmt.Errorf("line %d %w", r.number, errLongLine)
		case errors.Is(err, errBinaryLine):
			return line{}, fmt.Errorf("line %d %w", r.number, err)
		default:
			return line{}, err
		}
		if !more {
			return line{}, io.EOF
		}
		if text := clean(r.scanner.Bytes()); !isBlank(text) {
			return line{r.number, text}, nil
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
	if len(text) > 0 && isPlain(text[0]) && isPlain(text[len(text)-1]) {
		return text
	}
	// Files joined with cat carry a mark on later lines too.
	text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	text = bytes.TrimSuffix(text, []byte(dosEndOfFile))
	text = bytes.TrimLeft(text, " ")
	// A spreadsheet that read the line as one cell quotes all of it.
	if len(text) > 1 && text[0] == '"' && bytes.IndexByte(text[1:], '"') == len(text)-2 {
		return text[1 : len(text)-1]
	}
	return text
}

// isBlank reports whether text holds only space or empty cells.
func isBlank(text []byte) bool {
	if len(text) > 0 && isDigit(text[0]) {
		return false
	}
	return len(bytes.TrimSpace(bytes.Trim(text, separators+`"`))) == 0
}

// sample returns the first lines, with the first comments among them,
// since a comment may be a header.
func (r *lineReader) sample() ([]line, error) {
	var sample []line
	comments := 0
	for len(sample)-comments < sampleLines {
		l, err := r.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if errors.Is(err, errBinaryLine) && len(sample) < maxTitles {
			return nil, errBinary
		}
		if errors.Is(err, errLongLine) && len(sample) < maxTitles {
			return nil, notATrace(err.Error())
		}
		if err != nil {
			return nil, err
		}
		if l.isComment() {
			if comments == sampleLines {
				continue
			}
			comments++
		}
		l.text = bytes.Clone(l.text)
		sample = append(sample, l)
	}
	if len(sample) == comments {
		return nil, errEmpty
	}
	return sample, nil
}
