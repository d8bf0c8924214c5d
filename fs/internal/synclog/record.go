package synclog

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/womfs/womfs/blockdev/nand"
)

const (
	// pageBytes keeps each record off the pages of the others, which its tear would take.
	pageBytes = 4096
	markBytes = 36
	// leastRecordBytes puts a record's two marks on different pages.
	leastRecordBytes = 2 * pageBytes
)

// Record is what changed between two checkpoints, as the chip's and the store's TakeChanges give it.
type Record struct{ Cells, Metadata []byte }

// mark starts a record and ends its last page, so that no one spot of damage hides that it was there.
type mark struct {
	// base has a random tag, which no file's data can imitate.
	base nand.Stamp
	// sequence counts from 1.
	sequence                  uint32
	cellsBytes, metadataBytes uint32
	bodyChecksum              uint32
}

func (m mark) bodyBytes() int { return int(m.cellsBytes) + int(m.metadataBytes) }

// stampOf names the checkpoint of a record.
func stampOf(base nand.Stamp, sequence int) nand.Stamp {
	return nand.Stamp{Number: base.Number + uint64(sequence), Tag: base.Tag}
}

// storedBytes is whole pages.
func storedBytes(bodyBytes int) int {
	return max((bodyBytes+2*markBytes+pageBytes-1)&^(pageBytes-1), leastRecordBytes)
}

func (r Record) storedBytes() int { return storedBytes(len(r.Cells) + len(r.Metadata)) }

func checksum(p []byte) uint32 { return crc32.Checksum(p, crc32.MakeTable(crc32.Castagnoli)) }

// encode fills p, which has the record's storedBytes.
func (r Record) encode(p []byte, base nand.Stamp, sequence int) {
	body := append(append(p[markBytes:markBytes], r.Cells...), r.Metadata...)
	clear(p[markBytes+len(body):])
	head := binary.LittleEndian.AppendUint64(p[:0], base.Number)
	head = binary.LittleEndian.AppendUint64(head, base.Tag)
	for _, field := range []uint32{uint32(sequence), uint32(len(r.Cells)), uint32(len(r.Metadata)), checksum(body)} {
		head = binary.LittleEndian.AppendUint32(head, field)
	}
	head = binary.LittleEndian.AppendUint32(head, checksum(head))
	copy(p[len(p)-markBytes:], head)
}

// decodeMark reads the mark at the start of p, and reports whether there is one of that base.
func decodeMark(p []byte, base nand.Stamp) (m mark, found bool) {
	order := binary.LittleEndian
	m = mark{
		base:     nand.Stamp{Number: order.Uint64(p), Tag: order.Uint64(p[8:])},
		sequence: order.Uint32(p[16:]), cellsBytes: order.Uint32(p[20:]), metadataBytes: order.Uint32(p[24:]), bodyChecksum: order.Uint32(p[28:]),
	}
	return m, m.base == base && order.Uint32(p[32:]) == checksum(p[:32])
}

// decode reads the record at the start of p, and reports whether it is the one expected, and whole.
func decode(p []byte, base nand.Stamp, sequence int) (r Record, whole bool) {
	m, found := decodeMark(p, base)
	if !found || int(m.sequence) != sequence || storedBytes(m.bodyBytes()) > len(p) {
		return r, false
	}
	body := p[markBytes:][:m.bodyBytes()]
	return Record{body[:m.cellsBytes], body[m.cellsBytes:]}, checksum(body) == m.bodyChecksum
}

// claimedBytes returns the room of the record at the start of p by its mark, or a page if there is none.
func claimedBytes(p []byte, base nand.Stamp) int {
	m, found := decodeMark(p, base)
	if !found {
		return pageBytes
	}
	return storedBytes(m.bodyBytes())
}
