package lines

import (
	"bytes"
	"errors"
	"io"
)

const (
	// SampleLines is how many lines a sample has, not counting comments.
	SampleLines = 1000
	// minTextLines is how many lines must be text for a binary or overlong line
	// after them to count as damage to a trace, and not as a file of another kind.
	minTextLines = 20
)

// Sample returns the first lines, which stay valid. The first comments are
// among them, since a comment may be a header.
func (r *Reader) Sample(isComment func(Line) bool) ([]Line, error) {
	var sample []Line
	comments := 0
	for len(sample)-comments < SampleLines {
		l, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if errors.Is(err, errBinaryLine) && len(sample) < minTextLines {
			return nil, ErrBinary
		}
		if errors.Is(err, errLongLine) && len(sample) < minTextLines {
			return nil, notATrace(err.Error())
		}
		if err != nil {
			return nil, err
		}
		if isComment(l) {
			if comments == SampleLines {
				continue
			}
			comments++
		}
		l.Text = bytes.Clone(l.Text)
		sample = append(sample, l)
	}
	if len(sample) == comments {
		return nil, errEmpty
	}
	return sample, nil
}

// IsBinary reports whether sample has more bytes that no text has than a
// damaged line explains. Of random bytes, one in 28 is binary.
func IsBinary(sample []Line) bool {
	const maxBinaryShare = 200 // one byte in so many
	all, binary := 0, 0
	for _, l := range sample {
		all += len(l.Text)
		for _, c := range l.Text {
			if isBinaryByte(c) {
				binary++
			}
		}
	}
	return maxBinaryShare*binary > all
}
