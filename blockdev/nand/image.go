package nand

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/womfs/womfs/internal/host"
)

// imageFile is an image mapped from a file.
type imageFile struct {
	host.File
	mapped   []byte
	readOnly bool // changes stay in memory
}

func (f *imageFile) Bytes() []byte    { return f.mapped }
func (*imageFile) Changed(int64, int) {}

func (f *imageFile) Sync() error {
	if f.readOnly {
		return nil
	}
	return f.SyncData()
}

// Create writes the image of an erased chip to a new file. It allocates all of
// it, because a store to a mapped hole on a full disk fails.
func Create(path string, header Header) error {
	if err := header.Geometry.Validate(); err != nil {
		return err
	}
	sector, err := header.marshal(formatVersion)
	if err != nil {
		return err
	}
	file, err := host.Open(nil, path, os.O_RDWR|os.O_CREATE|os.O_EXCL)
	if err != nil {
		return fmt.Errorf("create the image: %w", err)
	}
	if err := errors.Join(fill(file, header.Geometry, sector), file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

func fill(file host.File, g Geometry, header []byte) error {
	if err := file.Truncate(g.ImageBytes()); err != nil {
		return fmt.Errorf("size the image: %w", err)
	}
	if err := file.UseHugePages(g.ImageBytes()); err != nil {
		return fmt.Errorf("allocate the image: %w", err)
	}
	if err := allocateImage(file, g.ImageBytes()); err != nil {
		return err
	}
	if err := blankLog(file, g); err != nil {
		return err
	}
	for _, offset := range []int64{0, g.headerCopy()} {
		if _, err := file.WriteAt(header, offset); err != nil {
			return fmt.Errorf("write the header: %w", err)
		}
	}
	return file.Sync()
}

// Allocate gives the first size bytes of a file room of their own on the host
// disk. It fills the holes that cp and tar leave, and unshares what a reflink
// shares. The error is [errors.ErrUnsupported] where the host cannot allocate.
func Allocate(file *os.File, size int64) error { return host.Allocate(file, size) }

func allocateImage(file host.File, size int64) error {
	if err := file.Allocate(size); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return fmt.Errorf("allocate %d bytes for the image on the host disk: %w", size, err)
	}
	return nil
}

// Open maps an image file. With readOnly the chip still takes programs and
// erases, but they stay in memory and the file is never written.
func Open(path string, readOnly bool) (*Chip, Header, error) {
	return OpenOn(nil, path, readOnly)
}

// OpenOn is Open for this module's tests, which have a host that fails on demand.
func OpenOn(on *host.Host, path string, readOnly bool) (*Chip, Header, error) {
	flag := os.O_RDWR
	if readOnly {
		flag = os.O_RDONLY
	}
	file, err := host.Open(on, path, flag)
	if err != nil {
		return nil, Header{}, fmt.Errorf("open the image: %w", err)
	}
	chip, header, err := load(&imageFile{File: file, readOnly: readOnly})
	if err != nil {
		return nil, Header{}, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return chip, header, nil
}

func load(file *imageFile) (*Chip, Header, error) {
	cache := file.Cache() // before an allocation can change the file's time
	size, err := file.Size()
	if err != nil {
		return nil, Header{}, fmt.Errorf("stat the image: %w", err)
	}
	header, version, err := findHeader(file, size)
	if err != nil {
		return nil, Header{}, err
	}
	g := header.Geometry
	want := g.ImageBytes()
	if version < trailerVersion {
		want = g.wordlinesEnd()
	}
	if size < want {
		return nil, Header{}, fmt.Errorf("the image is truncated: %d bytes of %d; restore it from a copy", size, want)
	}
	if !file.readOnly {
		if err := allocateImage(file, want); err != nil {
			return nil, Header{}, fmt.Errorf("%w; a copy, and what it was copied from, need room of their own: free some space, or mount with -o ro", err)
		}
	}
	// An older image grows into the end of this mapping when it migrates.
	file.mapped, err = file.Map(g.ImageBytes())
	if err != nil {
		return nil, Header{}, fmt.Errorf("map the image: %w", err)
	}
	var medium Medium = file
	if !file.readOnly && !file.InMemory() {
		medium = newDiskImage(file)
	}
	chip := newChip(g, medium, file)
	if err := chip.Err(); err != nil {
		return nil, Header{}, err
	}
	chip.takeLease(cache)
	return chip, header, nil
}

// findHeader reads the header from the first page of a file, or else from the last.
func findHeader(file host.File, size int64) (header Header, version uint32, err error) {
	header, version, err = readHeader(file, 0)
	last := size - pageBytes
	if err == nil || errors.Is(err, errNewer) || last <= 0 {
		return header, version, err
	}
	header, version, copyErr := readHeader(file, last)
	if copyErr == nil && version >= trailerVersion && header.Geometry.headerCopy() == last {
		return header, version, nil
	}
	return Header{}, 0, err
}

func readHeader(file host.File, offset int64) (Header, uint32, error) {
	page := make([]byte, pageBytes)
	n, err := file.ReadAt(page, offset)
	if err != nil && !errors.Is(err, io.EOF) && file.ReadAlone(offset) == nil {
		n, err = file.ReadAt(page, offset)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return Header{}, 0, fmt.Errorf("the host cannot read the header; check its disk, or restore the image from a copy: %w", err)
	}
	return parseHeader(page[:n])
}
