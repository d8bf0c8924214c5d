package filesystem

import (
	"encoding/binary"
	"hash/crc32"
	"io"
)

const jbd2Magic = "\xc0\x3b\x39\x98"

// jbd2 reads the transactions of ext4's journal as they are committed. It pairs each tag
// with its block by their checksum, since the blocks can arrive in any order, and wrap round.
type jbd2 struct {
	image io.ReaderAt
	table *crc32.Table
	seed  uint32
	// tags and blocks belong to the transaction that is being written. The blocks are offsets in the image.
	tags   []jbd2Tag
	blocks []int64
}

// jbd2Tag says where a block of a transaction belongs.
type jbd2Tag struct {
	place    int64
	checksum uint32
	// escaped says that the block starts with the magic number, for which the journal has zeros.
	escaped bool
}

func newJBD2(image io.ReaderAt, uuid []byte) *jbd2 {
	table := crc32.MakeTable(crc32.Castagnoli)
	return &jbd2{image: image, table: table, seed: crc32.Checksum(uuid, table)}
}

// written takes a block of the journal. At a commit, it passes on each block of the transaction, with the offset of the block's place.
func (j *jbd2) written(offset int64, block []byte, committed func(place int64, block []byte)) error {
	const descriptor, commit = 1, 2
	kind, sequence := binary.BigEndian.Uint32(block[4:]), block[8:12]
	switch {
	case !hasAt(block, 0, jbd2Magic):
		j.blocks = append(j.blocks, offset)
	case kind == descriptor:
		j.readTags(block[12 : BlockSize-4])
	case kind == commit:
		return j.commit(sequence, committed)
	}
	return nil
}

// readTags reads a list of journal_block_tag3_t.
func (j *jbd2) readTags(list []byte) {
	const (
		tagBytes, uuidBytes     = 16, 16
		escaped, sameUUID, last = 1, 2, 8
	)
	for at := 0; at+tagBytes <= len(list); at += tagBytes {
		var (
			low      = int64(binary.BigEndian.Uint32(list[at:]))
			flags    = binary.BigEndian.Uint32(list[at+4:])
			high     = int64(binary.BigEndian.Uint32(list[at+8:]))
			checksum = binary.BigEndian.Uint32(list[at+12:])
		)
		j.tags = append(j.tags, jbd2Tag{(high<<32 | low) * BlockSize, checksum, flags&escaped != 0})
		if flags&last != 0 {
			return
		}
		if flags&sameUUID == 0 {
			at += uuidBytes
		}
	}
}

func (j *jbd2) commit(sequence []byte, committed func(place int64, block []byte)) error {
	unpaired := map[uint32][]jbd2Tag{}
	for _, tag := range j.tags {
		unpaired[tag.checksum] = append(unpaired[tag.checksum], tag)
	}
	left, blocks := len(j.tags), j.blocks
	j.tags = nil
	j.blocks = nil
	seed := crc32.Update(j.seed, j.table, sequence)
	for _, offset := range blocks {
		block, err := readBlock(j.image, offset)
		if err != nil {
			return err
		}
		checksum := ^crc32.Update(seed, j.table, block) // the kernel leaves out the last inversion
		tags := unpaired[checksum]
		if len(tags) == 0 { // a block of a fast commit has no tag
			continue
		}
		unpaired[checksum] = tags[1:]
		left--
		if tags[0].escaped {
			copy(block, jbd2Magic)
		}
		committed(tags[0].place, block)
	}
	if left > 0 {
		return uncountable("a journal whose blocks lack their checksums")
	}
	return nil
}
