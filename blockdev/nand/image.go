package nand

import (
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// imageFile is an image mapped from a file.
type imageFile struct {
	alignedMapping
	file    *os.File
	private bool // changes stay in memory
}

// Create writes the image of an erased chip to a new file. It allocates all of
// it, because a store to a mapped hole on a full disk kills the process.
func Create(path string, header Header) (err error) {
	if err := header.Geometry.Validate(); err != nil {
		return err
	}
	sector, err := header.marshal()
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return fmt.Errorf("create the image: %w", err)
	}
	defer func() {
		if err = errors.Join(err, file.Close()); err != nil {
			err = errors.Join(err, os.Remove(path))
		}
	}()
	if err := file.Truncate(header.Geometry.ImageBytes()); err != nil {
		return fmt.Errorf("size the image: %w", err)
	}
	if err := backWithHugePages(file, header.Geometry.ImageBytes()); err != nil {
		return fmt.Errorf("allocate the image: %w", err)
	}
	if err := allocateImage(file, header.Geometry.ImageBytes()); err != nil {
		return err
	}
	if _, err := file.WriteAt(sector, 0); err != nil {
		return fmt.Errorf("write the header: %w", err)
	}
	return file.Sync()
}

func inMemory(file *os.File) bool {
	var host unix.Statfs_t
	return unix.Fstatfs(int(file.Fd()), &host) == nil && host.Type == unix.TMPFS_MAGIC
}

func allocateImage(file *os.File, size int64) error {
	if err := Allocate(file, size); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return fmt.Errorf("allocate %d bytes for the image on the host disk: %w", size, err)
	}
	return nil
}

// Open maps an image file. With readOnly the chip still takes programs and
// erases, but they stay in memory and the file is never written.
func Open(path string, readOnly bool) (*Chip, Header, error) {
	flag := os.O_RDWR
	if readOnly {
		flag = os.O_RDONLY
	}
	file, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return nil, Header{}, fmt.Errorf("open the image: %w", err)
	}
	image := &imageFile{file: file, private: readOnly}
	header, err := image.load()
	if err != nil {
		return nil, Header{}, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	var medium Medium = image
	if !readOnly && !inMemory(file) {
		medium = newDiskImage(image)
	}
	chip, err := New(header.Geometry, medium)
	return chip, header, err
}

func (f *imageFile) load() (Header, error) {
	page, err := io.ReadAll(io.LimitReader(f.file, headerBytes))
	if err != nil {
		return Header{}, fmt.Errorf("read the header: %w", err)
	}
	header, err := parseHeader(page)
	if err != nil {
		return Header{}, err
	}
	var stat unix.Stat_t
	if err := unix.Fstat(int(f.file.Fd()), &stat); err != nil {
		return Header{}, fmt.Errorf("stat the image: %w", err)
	}
	size := header.Geometry.ImageBytes()
	if stat.Size < size {
		return Header{}, fmt.Errorf("the image is truncated: %d bytes of %d; restore it from a copy", stat.Size, size)
	}
	sharing := unix.MAP_SHARED
	if f.private {
		sharing = unix.MAP_PRIVATE | unix.MAP_NORESERVE
	} else if err := allocateImage(f.file, size); err != nil {
		return Header{}, fmt.Errorf("%w; a copy, and what it was copied from, need room of their own: free some space, or mount with -o ro", err)
	}
	if f.alignedMapping, err = mapAligned(f.file, size, sharing); err != nil {
		return Header{}, fmt.Errorf("map the image: %w", err)
	}
	return header, nil
}

// nextData skips what the host knows was never written, which spares a scan
// the unused part of a large image.
func (f *imageFile) nextData(start int64) int64 {
	switch data, err := unix.Seek(int(f.file.Fd()), start, unix.SEEK_DATA); {
	case errors.Is(err, unix.ENXIO):
		return int64(len(f.image))
	case err != nil:
		return start
	default:
		return data
	}
}

func (f *imageFile) Bytes() []byte    { return f.image }
func (*imageFile) Changed(int64, int) {}

func (f *imageFile) Sync() error {
	if f.private {
		return nil
	}
	if err := unix.Fdatasync(int(f.file.Fd())); err != nil {
		return fmt.Errorf("sync %s: %w", f.file.Name(), err)
	}
	return nil
}

func (f *imageFile) Close() error { return errors.Join(f.room.Close(), f.file.Close()) }
