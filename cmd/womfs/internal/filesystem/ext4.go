package filesystem

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// ext4 tells metadata by its fixed places, and elsewhere by the marks of its few kinds of block.
type ext4 struct {
	areas
	journal *jbd2
	// journalsData says that all file data passes through the journal. Any other block of a file is then zeros that ext4 has added.
	journalsData bool
	// journalled has a hash of each block of file data that has been counted in the journal, and is yet to be written in its place.
	journalled map[int64]uint64
	seed       maphash.Seed
	fileData   int64
	// hasZeros says that a block of zeros has been counted.
	hasZeros bool
	device   string
	// journalErr says why a transaction could not be read.
	journalErr error
}

// readExt4 reads struct ext4_super_block.
func readExt4(m Made) (Layout, error) {
	const superAt = 1024
	first, err := m.superblock(0, superAt+0x38, "\x53\xef")
	if err != nil {
		return nil, err
	}
	super := first[superAt:]
	var (
		blockSize     = int64(1024) << binary.LittleEndian.Uint32(super[0x18:])
		tableBytes    = int64(binary.LittleEndian.Uint32(super[0x28:])) * int64(binary.LittleEndian.Uint16(super[0x58:]))
		hasJournal    = super[0x5c]&0x4 != 0
		incompatible  = binary.LittleEndian.Uint32(super[0x60:])
		readOnly      = binary.LittleEndian.Uint32(super[0x64:])
		uuid          = super[0x68:0x78]
		journalsInode = binary.LittleEndian.Uint32(super[0xe0:])
	)
	if hasJournal && journalsInode == 0 {
		return nil, errOtherDevice
	}
	fixed, err := ext4GroupAreas(m, blockSize, tableBytes)
	if err != nil {
		return nil, err
	}
	journal, err := ext4JournalAreas(m, blockSize)
	if err != nil {
		return nil, err
	}
	fixed = append(fixed, journal...)
	slices.SortFunc(fixed, func(a, b area) int { return cmp.Compare(a.start, b.start) })
	// Each of these features has metadata with no mark.
	switch {
	case blockSize != BlockSize:
		return unsorted{fixed, "blocks over 4 KiB"}, nil
	case incompatible&0x40 == 0:
		return unsorted{fixed, "^extent"}, nil
	case incompatible&0x100 != 0:
		return unsorted{fixed, "mmp"}, nil
	case incompatible&0x400 != 0:
		return unsorted{fixed, "ea_inode"}, nil
	case readOnly&0x100 != 0:
		return unsorted{fixed, "quota"}, nil
	case readOnly&0x400 == 0:
		return unsorted{fixed, "^metadata_csum"}, nil
	}
	return &ext4{
		areas: fixed, journal: newJBD2(m.Image, uuid), journalsData: lastOption(m.MountOptions, "data=") == "data=journal",
		journalled: map[int64]uint64{}, seed: maphash.MakeSeed(), device: filepath.Base(m.Device),
	}, nil
}

// ext4GroupAreas returns each block group's superblock, descriptors, bitmaps and inode table.
func ext4GroupAreas(m Made, blockSize, tableBytes int64) (fixed areas, err error) {
	table, err := runTool(context.Background(), "dumpe2fs", "-g", m.Image.Name())
	if err != nil {
		return nil, err
	}
	_, groups, _ := strings.Cut(table, "group:block:super:gdt:bbitmap:ibitmap:itable\n")
	for line := range strings.FieldsSeq(groups) {
		var group, first, super, blockBitmap, inodeBitmap, inodeTable int64
		var descriptors string
		_, err := fmt.Sscan(strings.ReplaceAll(line, ":", " "), &group, &first, &super, &descriptors, &blockBitmap, &inodeBitmap, &inodeTable)
		if err != nil {
			return nil, fmt.Errorf("dumpe2fs printed %q: %w", line, err)
		}
		// The descriptors are a range of blocks, one block, or -1 for none.
		var from, to int64
		_, _ = fmt.Sscanf(descriptors, "%d-%d", &from, &to)
		for _, blocks := range [][2]int64{{super, super}, {from, max(from, to)}, {blockBitmap, blockBitmap}, {inodeBitmap, inodeBitmap}} {
			if blocks[0] >= 0 {
				fixed = append(fixed, area{blocks[0] * blockSize, (blocks[1] + 1) * blockSize, Metadata})
			}
		}
		fixed = append(fixed, area{inodeTable * blockSize, inodeTable*blockSize + tableBytes, Metadata})
	}
	if fixed == nil {
		return nil, fmt.Errorf("dumpe2fs listed no block groups: %q", table)
	}
	return fixed, nil
}

// ext4JournalAreas returns the blocks of inode 8, which has no blocks if there is no journal.
func ext4JournalAreas(m Made, blockSize int64) (journal areas, err error) {
	blocks, err := runTool(context.Background(), "debugfs", "-R", "blocks <8>", m.Image.Name())
	if err != nil {
		return nil, err
	}
	for number := range strings.FieldsSeq(blocks) {
		block, err := strconv.ParseInt(number, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("read the output of debugfs: %w", err)
		}
		start := block * blockSize
		if journal == nil || journal[len(journal)-1].end != start {
			journal = append(journal, area{start, start, Journal})
		}
		journal[len(journal)-1].end += blockSize
	}
	return journal, nil
}

// Written counts file data where it is first sent: in the journal, as under data=journal, or else in its place.
func (e *ext4) Written(offset int64, block []byte) string {
	group := e.groupOf(offset, block)
	switch group {
	case Journal:
		e.journalErr = cmp.Or(e.journalErr, e.journal.written(offset, block, e.committed))
	case Data:
		hash, journalled := e.journalled[offset]
		isCopy := journalled && hash == maphash.Bytes(e.seed, block)
		if !isCopy && !e.journalsData {
			e.fileData += BlockSize
			e.hasZeros = e.hasZeros || bytes.Count(block, []byte{0}) == BlockSize
		}
		delete(e.journalled, offset)
	}
	return group
}

// committed is told of each block of a transaction, with the offset of the block's place.
func (e *ext4) committed(offset int64, block []byte) {
	if e.groupOf(offset, block) == Data {
		e.fileData += BlockSize
		e.journalled[offset] = maphash.Bytes(e.seed, block)
	}
}

func (e *ext4) groupOf(offset int64, block []byte) string {
	if group := e.Place(offset); group != "" {
		return group
	}
	if hasExt4Mark(block) {
		return Metadata
	}
	return Data
}

// hasExt4Mark knows the blocks of metadata that lie among the file data, under metadata_csum.
func hasExt4Mark(block []byte) bool {
	var (
		directory = hasAt(block, BlockSize-12, "\x00\x00\x00\x00\x0c\x00\x00\xde")
		indexRoot = hasAt(block, 4, "\x0c\x00\x01\x02.\x00\x00\x00") && hasAt(block, 16, "\xf4\x0f\x02\x02..")
		indexNode = hasAt(block, 0, "\x00\x00\x00\x00\x00\x10\x00\x00\xfe\x01")
		// The second mark is how many extents fit a block.
		extents    = hasAt(block, 0, "\x0a\xf3") && hasAt(block, 4, "\x54\x01") && block[6] <= 5 && block[7] == 0
		attributes = hasAt(block, 0, "\x00\x00\x02\xea") && hasAt(block, 8, "\x01\x00\x00\x00")
		orphans    = hasAt(block, BlockSize-8, "\x04\xca\x10\x0b")
	)
	return directory || indexRoot || indexNode || extents || attributes || orphans
}

// FileData gives up where ext4 may have zeroed the blocks beside a write into a preallocated range. Such zeros cannot be told from a file's own zeros.
func (e *ext4) FileData() (int64, error) {
	if !e.hasZeros {
		return e.fileData, e.journalErr
	}
	options, err := os.ReadFile(filepath.Join("/proc/fs/ext4", e.device, "options"))
	if err != nil {
		return 0, fmt.Errorf("its options cannot be read: %w", err)
	}
	for option := range strings.FieldsSeq(string(options)) {
		if option == "nodelalloc" || option == "nodioread_nolock" {
			return 0, uncountable(option + " and blocks of zeros, which ext4 then adds by itself")
		}
	}
	return e.fileData, e.journalErr
}
