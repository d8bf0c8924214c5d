package filesystem

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sort"
)

// BlockSize is the size of the device's sectors, and so the least that a filesystem writes.
const BlockSize = 4096

// The groups of a filesystem's writes.
const (
	Journal  = "journal"
	Metadata = "metadata"
	Data     = "data"
	// Mixed is for the blocks that may be either data or metadata.
	Mixed = "data+metadata"
)

// Layout tells what the blocks of one filesystem hold. It is not safe for concurrent use.
type Layout interface {
	// Place returns the group of the block at an offset, if the place fixes the group, or else nothing.
	Place(offset int64) string
	// Written must be told of each block that the mounted filesystem writes, once the image has the block. It returns the block's group.
	Written(offset int64, block []byte) string
	// FileData returns a count of the bytes of files' contents that the filesystem has written out, or why there is no count. A copy in a journal adds nothing.
	FileData() (int64, error)
}

// Made is a filesystem that has been made, and is about to be mounted.
type Made struct {
	// Image holds the blocks of the Device.
	Image                *os.File
	Device, MountOptions string
}

// ReadLayout reads the layout of a filesystem of this kind.
func (k Kind) ReadLayout(m Made) (Layout, error) {
	layout, err := k.readLayout(m)
	if err != nil {
		return nil, fmt.Errorf("read the layout of the new %s; check --mkfs-options: %w", k.Name, err)
	}
	return layout, nil
}

var errOtherDevice = errors.New("it has a second device, whose writes would not be recorded")

// superblock returns the block at an offset, which must have a magic number at magicAt.
func (m Made) superblock(offset int64, magicAt int, magic string) ([]byte, error) {
	block, err := readBlock(m.Image, offset)
	if err == nil && !hasAt(block, magicAt, magic) {
		err = errors.New("mkfs wrote no superblock")
	}
	return block, err
}

func readBlock(image io.ReaderAt, offset int64) ([]byte, error) {
	block := make([]byte, BlockSize)
	_, err := image.ReadAt(block, offset)
	return block, err
}

func hasAt(block []byte, at int, bytes string) bool { return string(block[at:][:len(bytes)]) == bytes }

// area is a range of bytes that holds one group for good.
type area struct {
	start, end int64
	group      string
}

// areas are in order, and do not overlap.
type areas []area

func (a areas) Place(offset int64) string {
	i := sort.Search(len(a), func(i int) bool { return a[i].end > offset })
	if i < len(a) && a[i].start <= offset {
		return a[i].group
	}
	return ""
}

// unsorted is the layout of a filesystem whose file data cannot be told from its metadata.
type unsorted struct {
	areas
	// because names the feature that is in the way.
	because string
}

func (u unsorted) Written(offset int64, _ []byte) string {
	if group := u.Place(offset); group != "" {
		return group
	}
	return Mixed
}

func (u unsorted) FileData() (int64, error) { return 0, uncountable(u.because) }

func uncountable(because string) error {
	return fmt.Errorf("its file data cannot be counted with %s", because)
}
