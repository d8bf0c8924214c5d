package volume_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/meta"
)

// fileBlock is one block of a file.
type fileBlock struct {
	inode uint64
	block int64
}

// tree is the files of the root directory at one moment. Its data is never changed in place.
type tree struct {
	names map[string]uint64
	data  map[uint64][]byte
	// unknown has the blocks that gave EIO, and any others that the oracle is to pass over.
	unknown map[fileBlock]bool
}

func newTree() tree { return tree{map[string]uint64{}, map[uint64][]byte{}, map[fileBlock]bool{}} }

func (t tree) clone() tree { return tree{names: maps.Clone(t.names), data: maps.Clone(t.data)} }

func readTree(v *volume.Volume) (tree, error) {
	t := newTree()
	err := v.List(volume.Root, volume.DotDotCookie, math.MaxUint64, func(e meta.Entry, _ func() (volume.Stat, error)) bool {
		t.names[e.Name] = e.Inode
		return true
	})
	for _, number := range t.names {
		size, lookErr := v.FileSize(number)
		if lookErr != nil {
			return t, lookErr
		}
		t.data[number] = make([]byte, size)
		for block, part := range slices.Collect(slices.Chunk(t.data[number], volume.BlockSize)) {
			if _, readErr := v.Read(number, part, int64(block)*volume.BlockSize); errors.Is(readErr, blockdev.ErrDamaged) {
				t.unknown[fileBlock{number, int64(block)}] = true
			} else {
				err = errors.Join(err, readErr)
			}
		}
	}
	return t, err
}

// readWholeTree is readTree where nothing may be damaged.
func readWholeTree(v *volume.Volume) (tree, error) {
	t, err := readTree(v)
	if err == nil && len(t.unknown) > 0 {
		err = fmt.Errorf("these blocks give EIO: %v", t.unknown)
	}
	return t, err
}

// history is the tree at the last sync, then after each operation since, the one under way included.
type history []tree

// explains returns nil if the promises allow what a crash left. The names and
// sizes must be those of one moment. Each bit must be one that the same file
// held there at that moment or later, since rewrites in place outrun checkpoints.
func (h history) explains(got tree) error {
	err := fmt.Errorf("the names %v belong to no moment since the last sync", got.names)
	for i := range h {
		if maps.Equal(h[i].names, got.names) {
			err = h[i:].explainsData(got)
			if err == nil {
				break
			}
		}
	}
	return err
}

func (h history) explainsData(got tree) error {
	for number, data := range got.data {
		// A write that needs a checkpoint half way has grown its file in part.
		if size := len(h[0].data[number]); len(data) < size || len(data) > max(size, len(h[min(1, len(h)-1)].data[number])) {
			return fmt.Errorf("inode %d has %d bytes, not %d", number, len(data), size)
		}
		if slices.ContainsFunc(h, func(moment tree) bool { return bytes.Equal(moment.data[number], data) }) {
			continue
		}
		matched, padded := make([]byte, len(data)), make([]byte, len(data))
		for _, moment := range h {
			if version, exists := moment.data[number]; exists {
				clear(padded[copy(padded, version):])
				for i, b := range padded {
					matched[i] |= ^(b ^ data[i])
				}
			}
		}
		for i, bits := range matched {
			if bits != 0xFF && !got.unknown[fileBlock{number, int64(i / volume.BlockSize)}] {
				return fmt.Errorf("byte %d of inode %d holds bits that it never held", i, number)
			}
		}
	}
	return nil
}

// hasWhole returns nil if each block is all that its file held there at one moment.
func (h history) hasWhole(got tree) error {
	for number, data := range got.data {
		for at := 0; at < len(data); at += volume.BlockSize {
			block := data[at:min(at+volume.BlockSize, len(data))]
			held := func(moment tree) bool {
				version, padded := moment.data[number], make([]byte, len(block))
				copy(padded, version[min(at, len(version)):])
				return bytes.Equal(padded, block)
			}
			if !slices.ContainsFunc(h, held) {
				return fmt.Errorf("block %d of inode %d is torn", at/volume.BlockSize, number)
			}
		}
	}
	return nil
}
