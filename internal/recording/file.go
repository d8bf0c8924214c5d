package recording

import (
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/volumedir"
)

// Open opens the file for a recording, and leaves the file's contents for now. Open refuses
// a file that holds anything but an earlier recording, that is being recorded to, or that lies in a volume.
func Open(path string) (*Writer, error) {
	if err := volumedir.CheckOutside(path); err != nil {
		return nil, fmt.Errorf("cannot record to %s; choose another path: %w", path, err)
	}
	_, err := os.Lstat(path)
	created := errors.Is(err, os.ErrNotExist)
	// Without O_NONBLOCK, a named pipe that nobody reads would hang.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|unix.O_NONBLOCK, 0o644)
	if errors.Is(err, unix.ENXIO) {
		return nil, fmt.Errorf("cannot record to %s; start the program that reads it first: %w", path, err)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot record to %s; choose another path: %w", path, err)
	}
	w := &Writer{file: file, created: created}
	w.regular, err = claim(file)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot record to %s; choose another path: %w", path, err), file.Close())
	}
	return w, nil
}

// claim locks a regular file, and checks the file's contents. A pipe or a device has nothing to lose.
func claim(file *os.File) (regular bool, err error) {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return false, err
	}
	err = unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return true, errors.New("another mount is recording to it")
	}
	if info.Size() == 0 {
		return true, nil
	}
	return true, checkHeader(file.Name())
}

func checkHeader(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	start, err := io.ReadAll(io.LimitReader(file, int64(len(Header))))
	if err == nil && string(start) != Header {
		err = errors.New("it holds something other than a recording")
	}
	return errors.Join(err, file.Close())
}

// Path returns the path that was given to Open, or "" for a nil Writer.
func (w *Writer) Path() string {
	if w == nil {
		return ""
	}
	return w.file.Name()
}

// Abandon closes a writer that was never started, and leaves its path as Open found it.
func (w *Writer) Abandon() error {
	if w == nil {
		return nil
	}
	err := w.file.Close()
	if w.created {
		err = errors.Join(err, os.Remove(w.file.Name()))
	}
	return err
}

// Replace fills a writer that was never started with a finished recording, and closes the writer. A failure leaves the file empty.
func (w *Writer) Replace(finished io.Reader) error {
	err := w.cutTo(0)
	if err == nil {
		_, err = io.Copy(w.file, finished)
	}
	if err != nil {
		err = errors.Join(err, w.cutTo(0))
	}
	return errors.Join(err, w.file.Close())
}

func (w *Writer) cutTo(size int64) error {
	if !w.regular {
		return nil
	}
	return w.file.Truncate(size)
}
