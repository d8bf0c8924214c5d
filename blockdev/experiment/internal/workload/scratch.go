package workload

import (
	"errors"
	"fmt"
	"io"
	"os"
)

// scratchFile returns a file with no name, which no way of ending the process leaves behind.
func scratchFile() (*os.File, error) {
	file, err := os.CreateTemp("", "womfs-trace-")
	if err != nil {
		return nil, scratchError(err)
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, scratchError(errors.Join(err, file.Close()))
	}
	return file, nil
}

func scratchError(err error) error {
	if err != nil {
		return fmt.Errorf("keep the trace in a temporary file; set TMPDIR to a disk with room: %w", err)
	}
	return nil
}

// rewinder lets a pipe be read again. It keeps only what has been read, so bad
// input is refused without waiting for its end.
type rewinder struct {
	source         io.Reader
	kept           *os.File
	position, size int64
}

func (r *rewinder) Read(p []byte) (n int, err error) {
	if r.position < r.size {
		n, err = r.kept.ReadAt(p[:min(int64(len(p)), r.size-r.position)], r.position)
		r.position += int64(n)
		return n, scratchError(err)
	}
	n, err = r.source.Read(p)
	if _, err := r.kept.Write(p[:n]); err != nil {
		return 0, scratchError(err)
	}
	r.size += int64(n)
	r.position = r.size
	return n, err
}

func (r *rewinder) Seek(offset int64, whence int) (int64, error) {
	if whence != io.SeekStart || offset < 0 || offset > r.size {
		return 0, errors.New("a pipe can only go back to what has been read")
	}
	r.position = offset
	return offset, nil
}
