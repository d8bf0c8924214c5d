package recording

import (
	"bufio"
	"bytes"
	"errors"
	"os"
)

// lastMark returns where the last line of an operation starts, and its time. The offset is -1 if no line has the operation.
func lastMark(path, op string) (offset int64, at []byte, err error) {
	file, err := os.Open(path)
	if err != nil {
		return -1, nil, err
	}
	offset = -1
	tail := []byte("," + op + markPadding)
	lines := bufio.NewScanner(file)
	for start := int64(0); lines.Scan(); start += int64(len(lines.Bytes())) + 1 {
		if time, found := bytes.CutSuffix(lines.Bytes(), tail); found {
			offset = start
			at = bytes.Clone(time)
		}
	}
	return offset, at, errors.Join(lines.Err(), file.Close())
}

// RanOutOfRoom reports whether a recording, as its mount wrote it, has a Full mark.
func RanOutOfRoom(path string) (bool, error) {
	offset, _, err := lastMark(path, Full)
	return offset >= 0, err
}

// EndAtLastReset drops the last Reset of a finished recording and all later lines, and ends the recording there with some marks.
func EndAtLastReset(path string, marks ...string) error {
	offset, at, err := lastMark(path, Reset)
	if err != nil {
		return err
	}
	var text []byte
	for _, op := range marks {
		text = append(append(text, at...), ","+op+markPadding+"\n"...)
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = file.WriteAt(text, offset)
	return errors.Join(err, file.Truncate(offset+int64(len(text))), file.Close())
}
