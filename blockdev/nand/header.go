package nand

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

const (
	headerBytes = 4096
	magic       = "WOMFSIMG"
	// formatVersion covers the image and all that a volume keeps beside it.
	formatVersion = 1
)

// Header describes an image file. The chip uses only the geometry, and keeps
// the rest for the layers above.
type Header struct {
	ID       [16]byte // ties the image to its metadata
	Geometry Geometry
	Capacity int64  // usable bytes
	Code     string // the code's spec
	Update   string // the wordline update
}

// headerFields is the header on disk, little-endian. Every format version keeps
// the magic, the version and the checksum in the last four bytes where they are.
type headerFields struct {
	Magic                                     [8]byte
	Version                                   uint32
	ID                                        [16]byte
	Levels, Blocks, BlockCells, WordlineCells uint32
	Capacity                                  int64
	Code                                      [64]byte
	Update                                    [16]byte
}

func headerChecksum(page []byte) uint32 {
	return crc32.Checksum(page[:headerBytes-4], crc32.MakeTable(crc32.Castagnoli))
}

func (h Header) marshal() ([]byte, error) {
	g := h.Geometry
	fields := headerFields{
		Magic: [8]byte([]byte(magic)), Version: formatVersion, ID: h.ID, Capacity: h.Capacity,
		Levels: uint32(g.Levels), Blocks: uint32(g.Blocks), BlockCells: uint32(g.BlockCells), WordlineCells: uint32(g.WordlineCells),
	}
	if copy(fields.Code[:], h.Code) < len(h.Code) || copy(fields.Update[:], h.Update) < len(h.Update) {
		return nil, fmt.Errorf("the header has room for %d bytes of code and %d of update", len(fields.Code), len(fields.Update))
	}
	page := make([]byte, headerBytes)
	if _, err := binary.Encode(page, binary.LittleEndian, fields); err != nil {
		return nil, fmt.Errorf("encode the header: %w", err)
	}
	binary.LittleEndian.PutUint32(page[headerBytes-4:], headerChecksum(page))
	return page, nil
}

func parseHeader(page []byte) (Header, error) {
	if !bytes.HasPrefix(page, []byte(magic)) {
		return Header{}, errors.New("not a womfs image; check the path")
	}
	var f headerFields
	if _, err := binary.Decode(page, binary.LittleEndian, &f); err != nil || len(page) < headerBytes {
		return Header{}, errors.New("the image is truncated inside its header; restore it from a copy")
	}
	if f.Version > formatVersion {
		return Header{}, fmt.Errorf("the image has format version %d, newer than this womfs reads (%d); upgrade womfs", f.Version, formatVersion)
	}
	if binary.LittleEndian.Uint32(page[headerBytes-4:]) != headerChecksum(page) {
		return Header{}, errors.New("the image header is damaged (wrong checksum); restore it from a copy")
	}
	h := Header{
		ID:       f.ID,
		Geometry: Geometry{Levels: int(f.Levels), Blocks: int(f.Blocks), BlockCells: int(f.BlockCells), WordlineCells: int(f.WordlineCells)},
		Capacity: f.Capacity,
		Code:     string(bytes.TrimRight(f.Code[:], "\x00")),
		Update:   string(bytes.TrimRight(f.Update[:], "\x00")),
	}
	return h, h.Geometry.validate()
}
