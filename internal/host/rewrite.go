package host

import (
	"errors"
	"io"
	"os"
)

// Sync makes a file durable, or the names in a directory.
func Sync(on *Host, path string) error {
	file, err := Open(on, path, os.O_RDONLY)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// Rewrite makes a file durable as it now reads. A sync alone would pass over the pages that an earlier sync failed to write.
func Rewrite(on *Host, path string) error {
	file, err := Open(on, path, os.O_RDWR)
	if err != nil {
		return err
	}
	_ = file.EarlierFailure() // the rewrite makes up for it
	err = CopyData(file, file)
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// CopyData copies all of a file but its holes, to the same offsets.
func CopyData(to io.WriterAt, from File) error {
	for at := int64(0); ; {
		start, end, err := from.NextData(at)
		if err != nil || start == end {
			return err
		}
		if _, err := io.Copy(io.NewOffsetWriter(to, start), io.NewSectionReader(from, start, end-start)); err != nil {
			return err
		}
		at = end
	}
}
