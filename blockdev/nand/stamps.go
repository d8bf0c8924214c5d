package nand

import (
	"cmp"
	"encoding/binary"
	"errors"
)

// The stamps stand twice, each copy in a sector of its own, so that neither a
// tear nor damage to one takes them back to an earlier checkpoint.
const (
	firstStamps  = 4 * sectorBytes
	secondStamps = 6 * sectorBytes
	stampsBytes  = 36
)

// Stamp names a checkpoint. The zero value stands for all that came before the first.
type Stamp struct {
	Number uint64
	// Tag is random. It tells apart two copies of a volume that each went on alone.
	Tag uint64
}

// Stamps name the checkpoints that the cells can belong with: the last that is
// known to be committed, and the last that was begun. At rest they are the same.
type Stamps struct{ Committed, Begun Stamp }

// Stamps returns what SetStamps last wrote, or zeros.
func (c *Chip) Stamps() (latest Stamps, err error) {
	err = errors.New("the checkpoint stamps in the image are damaged")
	for _, at := range []int{firstStamps, secondStamps} {
		var s Stamps
		record := c.image[at:][:stampsBytes]
		if !allZero(record) && !endsInChecksum(record) {
			continue
		}
		_, err = binary.Decode(record, binary.LittleEndian, &s)
		if cmp.Or(cmp.Compare(s.Begun.Number, latest.Begun.Number), cmp.Compare(s.Committed.Number, latest.Committed.Number)) > 0 {
			latest = s
		}
	}
	return latest, err
}

// SetStamps writes the stamps, which the next Sync makes durable. Their numbers
// must never fall. Format 1 has no place for them, so it first migrates such an image.
func (c *Chip) SetStamps(s Stamps) error {
	if allZero(c.image[firstStamps:][:stampsBytes]) {
		// Stamps that reached the disk before the new version would spoil format 1's checksum.
		if err := c.migrate(); err != nil {
			return err
		}
		if err := c.Sync(); err != nil {
			return err
		}
	}
	record := make([]byte, stampsBytes)
	_, _ = binary.Encode(record, binary.LittleEndian, &s) // a fixed-size struct cannot fail
	putChecksum(record)
	c.store(record, firstStamps)
	c.store(record, secondStamps)
	return nil
}
