package volume_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/internal/testkit"
)

// interrupt marks a block of a file as a kill in the middle of its program would.
func interrupt(t testing.TB, v *volume.Volume, file uint64, block int64) {
	t.Helper()
	line, err := v.Inspect(file, block)
	testkit.Must(t, err)
	v.Chip().Interrupt(line.EraseBlock*v.Chip().Geometry().Wordlines() + line.Wordline)
}

// storedFile is a file's length, and its bytes up to the hole that ends a log.
type storedFile struct {
	data string
	size int64
}

// snapshot is the files under a directory, by their paths from it. It leaves out the reserve.
type snapshot map[string]storedFile

// snap returns the directory as a kill would leave it, at a moment when Badger is not changing it.
func snap(t testing.TB, dir string) snapshot {
	t.Helper()
	for last := snapshot(nil); ; {
		s := snapshot{}
		err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), "RESERVE") {
				s[path[len(dir)+1:]], err = readStored(path)
			}
			return err
		})
		if !errors.Is(err, fs.ErrNotExist) {
			testkit.Must(t, err)
		}
		if err == nil && last != nil && maps.Equal(s, last) {
			return s
		}
		last = s
	}
}

func readStored(path string) (storedFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return storedFile{}, err
	}
	size, err := file.Seek(0, io.SeekEnd)
	used := int64(0)
	for start, end := file.Seek(0, unix.SEEK_DATA); end == nil; start, end = file.Seek(used, unix.SEEK_DATA) {
		used, _ = file.Seek(start, unix.SEEK_HOLE)
	}
	data := make([]byte, min(used, size))
	_, _ = file.ReadAt(data, 0) // if it has shrunk, the next look differs
	return storedFile{string(bytes.TrimRight(data, "\x00")), size}, errors.Join(err, file.Close())
}

// write replaces a directory with the snapshot.
func (s snapshot) write(t testing.TB, dir string) {
	t.Helper()
	testkit.Must(t, os.RemoveAll(dir))
	for name, file := range s {
		path := filepath.Join(dir, name)
		testkit.Must(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(file.data), 0o600), os.Truncate(path, file.size)))
	}
}
