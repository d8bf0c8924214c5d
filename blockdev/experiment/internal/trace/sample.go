package trace

import (
	"bytes"
	"errors"
	"io"
)

const (
	// sampleLines is how many lines a sample has, not counting comments.
	sampleLines = 1000
	// minTextLines is how many lines must be text for a binary or overlong line
	// after them to count as damage to a trace, and not as a file of another kind.
	minTextLines = 20
)

// sample returns the first lines, which stay valid. The first comments are
// among them, since a comment may be a header.
func (r *lineReader) sample(isComment func(line) bool) ([]line, error) {
	var sample []line
	comments := 0
	for len(sample)-comments < sampleLines {
		l, err := r.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if errors.Is(err, errBinaryLine) && len(sample) < minTextLines {
			return nil, errBinary
		}
		if errors.Is(err, errLongLine) && len(sample) < minTextLines {
			return nil, notATrace(err.Error())
		}
		if err != nil {
			return nil, err
		}
		if isComment(l) {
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

// isBinary reports whether sample has more bytes that no text has than a
// damaged line explains. Of random bytes, one in 28 is binary.
func isBinary(sample []line) bool {
	const maxBinaryShare = 200 // one byte in so many
	all, binary := 0, 0
	for _, l := range sample {
		all += len(l.text)
		for _, c := range l.text {
			if isBinaryByte(c) {
				binary++
			}
		}
	}
	return maxBinaryShare*binary > all
}
