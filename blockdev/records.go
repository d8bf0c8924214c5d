package blockdev

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/internal/stats"
)

// A record's key is its kind in the top byte, and an index.
const (
	summaryKind = iota
	pageKind
	blockKind
	kindShift = 56
)

type summary struct {
	Final    bool
	Cache    [16]byte
	Position ftl.Position
	Counters stats.Counters
}

func (d *Device) summaryRecord(final bool) Record {
	s := summary{final, d.cache, d.table.Position(), d.table.Counters}
	value, _ := binary.Append(nil, binary.LittleEndian, &s) // a fixed-size struct cannot fail
	return Record{summaryKind << kindShift, value}
}

// load enters one record in the table.
func (d *Device) load(r Record) error {
	index := int(r.Key & (1<<kindShift - 1))
	switch kind := r.Key >> kindShift; {
	case kind == summaryKind && index == 0:
		return d.loadSummary(r.Value)
	case kind == pageKind && d.table.LoadPage(index, r.Value, d.holds), kind == blockKind && d.table.LoadBlock(index, r.Value):
		return nil
	}
	return fmt.Errorf("record %#x of %d bytes does not fit the chip", r.Key, len(r.Value))
}

// holds reports whether a wordline's spare area names a logical block.
func (d *Device) holds(w ftl.Place, block uint32) bool {
	_, spare, _ := d.chip.Read(int(w))
	return spare.Owner == block
}

func (d *Device) loadSummary(value []byte) error {
	var s summary
	if _, err := binary.Decode(value, binary.LittleEndian, &s); err != nil {
		return fmt.Errorf("read the counters: %w", err)
	}
	d.sealed, d.table.Counters = s.Final, s.Counters
	d.cacheSurvived = s.Cache == d.cache && s.Cache != [16]byte{}
	if !d.table.LoadPosition(s.Position) {
		return errors.New("the record of the open erase blocks does not fit the chip")
	}
	return nil
}
