package nand

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

const (
	// pageBytes is the unit of what the image holds beside its wordlines, whatever the host's page.
	pageBytes = 4096
	magic     = "WOMFSIMG"
	// formatVersion covers the image and all that a volume keeps beside it.
	formatVersion = 3
	// trailerVersion is the first with a log, a trailer and a lease.
	trailerVersion = 3
	// sectorBytes is the least that a disk writes whole. The fields and their
	// checksum fill the first sector alone, so one write moves an image to a new version.
	sectorBytes = 512
)

var errNewer = errors.New("newer than this womfs reads")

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
	UsedLevels, HotLevels, HotCells           uint32
}

// putChecksum fills the last four bytes of p with the checksum of the rest.
func putChecksum(p []byte) {
	binary.LittleEndian.PutUint32(p[len(p)-4:], crc32.Checksum(p[:len(p)-4], crc32.MakeTable(crc32.Castagnoli)))
}

func endsInChecksum(p []byte) bool {
	return binary.LittleEndian.Uint32(p[len(p)-4:]) == crc32.Checksum(p[:len(p)-4], crc32.MakeTable(crc32.Castagnoli))
}

// seal fills p with a record and its checksum.
func seal[T Stamps | leaseRecord](p []byte, record *T) {
	_, _ = binary.Encode(p, binary.LittleEndian, record) // a fixed-size struct cannot fail
	putChecksum(p)
}

// unseal reads that back, and reports whether the checksum is right.
func unseal[T Stamps | leaseRecord](p []byte, record *T) bool {
	_, _ = binary.Decode(p, binary.LittleEndian, record) // a fixed-size struct cannot fail
	return endsInChecksum(p)
}

// marshal returns the first sector of an image.
func (h Header) marshal(version uint32) ([]byte, error) {
	g := h.Geometry
	fields := headerFields{
		Magic: [8]byte([]byte(magic)), Version: version, ID: h.ID, Capacity: h.Capacity,
		Levels: uint32(g.Levels), Blocks: uint32(g.Blocks), BlockCells: uint32(g.BlockCells), WordlineCells: uint32(g.WordlineCells),
		Channels: uint32(g.Channels), Dies: uint32(g.Dies),
		UsedLevels: uint32(g.UsedLevels), HotLevels: uint32(g.HotLevels), HotCells: uint32(g.HotCells),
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

func parseHeader(page []byte) (header Header, version uint32, err error) {
	if !bytes.HasPrefix(page, []byte(magic)) {
		return Header{}, 0, errors.New("not a womfs image; check the path")
	}
	var f headerFields
	if _, err := binary.Decode(page, binary.LittleEndian, &f); err != nil || len(page) < pageBytes {
		return Header{}, 0, errors.New("the image is truncated inside its header; restore it from a copy")
	}
	if f.Version != 1 { // whose checksum covers the whole page
		page = page[:sectorBytes]
	}
	switch sound := endsInChecksum(page); {
	case f.Version > formatVersion && sound:
		return Header{}, 0, fmt.Errorf("the image has format version %d, %w (%d); upgrade womfs", f.Version, errNewer, formatVersion)
	case f.Version > formatVersion:
		return Header{}, 0, fmt.Errorf("the image header is damaged, or has format version %d, newer than this womfs reads (%d); restore it from a copy, or upgrade womfs", f.Version, formatVersion)
	case f.Version == 0 || !sound:
		return Header{}, 0, errors.New("the image header is damaged (wrong checksum); restore it from a copy")
	}
	header = Header{
		ID: f.ID,
		Geometry: Geometry{
			Levels: int(f.Levels), Blocks: int(f.Blocks), BlockCells: int(f.BlockCells), WordlineCells: int(f.WordlineCells),
			Channels: int(f.Channels), Dies: int(f.Dies),
			UsedLevels: int(f.UsedLevels), HotLevels: int(f.HotLevels), HotCells: int(f.HotCells),
		},
		Capacity: f.Capacity,
		Code:     string(bytes.TrimRight(f.Code[:], "\x00")),
		Update:   string(bytes.TrimRight(f.Update[:], "\x00")),
	}
	if err := header.Geometry.Validate(); err != nil {
		return Header{}, 0, err
	}
	return header, f.Version, nil
}
