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
	formatVersion = 2
	// sectorBytes is the least that a disk writes whole. The fields and their
	// checksum fill the first sector alone, so one write moves an image to a new version.
	sectorBytes = 512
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

// headerFields is the header on disk, little-endian. Every format version keeps the
// magic and the version where they are. A new field goes at the end, where older images have zeros.
type headerFields struct {
	Magic                                     [8]byte
	Version                                   uint32
	ID                                        [16]byte
	Levels, Blocks, BlockCells, WordlineCells uint32
	Capacity                                  int64
	Code                                      [64]byte
	Update                                    [16]byte
	Channels, Dies                            uint32
}

// putChecksum fills the last four bytes of p with the checksum of the rest.
func putChecksum(p []byte) {
	binary.LittleEndian.PutUint32(p[len(p)-4:], crc32.Checksum(p[:len(p)-4], crc32.MakeTable(crc32.Castagnoli)))
}

func endsInChecksum(p []byte) bool {
	return binary.LittleEndian.Uint32(p[len(p)-4:]) == crc32.Checksum(p[:len(p)-4], crc32.MakeTable(crc32.Castagnoli))
}

// versionOf returns the format version of an image, or 0 if it has no header.
func versionOf(image []byte) uint32 {
	if !bytes.HasPrefix(image, []byte(magic)) {
		return 0
	}
	return binary.LittleEndian.Uint32(image[len(magic):])
}

// marshal returns the first sector of an image.
func (h Header) marshal() ([]byte, error) {
	g := h.Geometry
	fields := headerFields{
		Magic: [8]byte([]byte(magic)), Version: formatVersion, ID: h.ID, Capacity: h.Capacity,
		Levels: uint32(g.Levels), Blocks: uint32(g.Blocks), BlockCells: uint32(g.BlockCells), WordlineCells: uint32(g.WordlineCells),
		Channels: uint32(g.Channels), Dies: uint32(g.Dies),
	}
	if copy(fields.Code[:], h.Code) < len(h.Code) || copy(fields.Update[:], h.Update) < len(h.Update) {
		return nil, fmt.Errorf("the header has room for %d bytes of code and %d of update", len(fields.Code), len(fields.Update))
	}
	sector := make([]byte, sectorBytes)
	if _, err := binary.Encode(sector, binary.LittleEndian, fields); err != nil {
		return nil, fmt.Errorf("encode the header: %w", err)
	}
	putChecksum(sector)
	return sector, nil
}

func parseHeader(page []byte) (Header, error) {
	if !bytes.HasPrefix(page, []byte(magic)) {
		return Header{}, errors.New("not a womfs image; check the path")
	}
	var f headerFields
	if _, err := binary.Decode(page, binary.LittleEndian, &f); err != nil || len(page) < headerBytes {
		return Header{}, errors.New("the image is truncated inside its header; restore it from a copy")
	}
	if f.Version != 1 { // whose checksum covers the whole page
		page = page[:sectorBytes]
	}
	switch sound := endsInChecksum(page); {
	case f.Version > formatVersion && sound:
		return Header{}, fmt.Errorf("the image has format version %d, newer than this womfs reads (%d); upgrade womfs", f.Version, formatVersion)
	case f.Version > formatVersion:
		return Header{}, fmt.Errorf("the image header is damaged, or has format version %d, newer than this womfs reads (%d); restore it from a copy, or upgrade womfs", f.Version, formatVersion)
	case f.Version == 0 || !sound:
		return Header{}, errors.New("the image header is damaged (wrong checksum); restore it from a copy")
	}
	h := Header{
		ID: f.ID,
		Geometry: Geometry{
			Levels: int(f.Levels), Blocks: int(f.Blocks), BlockCells: int(f.BlockCells), WordlineCells: int(f.WordlineCells),
			Channels: int(f.Channels), Dies: int(f.Dies),
		},
		Capacity: f.Capacity,
		Code:     string(bytes.TrimRight(f.Code[:], "\x00")),
		Update:   string(bytes.TrimRight(f.Update[:], "\x00")),
	}
	return h, h.Geometry.Validate()
}

// migrate moves an image of format 1 to the current one.
func (c *Chip) migrate() error {
	if versionOf(c.image) != 1 {
		return nil
	}
	header, err := parseHeader(c.image[:headerBytes])
	if err != nil {
		return err
	}
	sector, err := header.marshal()
	if err != nil {
		return err
	}
	c.store(sector, 0)
	return nil
}
