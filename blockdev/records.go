package blockdev

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev/internal/ftl"
)

// A record's key is its kind in the top byte, and an index. A record grows only
// at its end, and a reader ignores what it does not know there.
const (
	summaryKind = iota
	pageKind
	blockKind
	diesKind
	wearKind
	kindShift = 56
)

// leastSummaryBytes is format 1's summary. Fields that a summary lacks are zero.
const leastSummaryBytes = 665

// The bits of a summary's Flags.
const (
	finalFlag = 1 << iota
	atomicFlag
)

type summaryHead struct {
	Flags    uint8
	Cache    [16]byte
	Position ftl.Position
}

// wasIn reports whether the checkpoint is known to have been taken in a cache of the host.
func (h summaryHead) wasIn(cache [16]byte) bool { return h.Cache == cache && cache != [16]byte{} }

type summary struct {
	Head     summaryHead
	Counters storedCounters
}

func (d *Device) summaryRecord(final bool) Record {
	head := summaryHead{Cache: d.cache, Position: d.table.Position()}
	if final {
		head.Flags |= finalFlag
	}
	if d.config.Policy.Atomic {
		head.Flags |= atomicFlag
	}
	counters := storeCounters(d.table.Counters(), &d.counters)
	value, _ := binary.Append(make([]byte, 0, leastSummaryBytes), binary.LittleEndian, &head) // a fixed-size struct cannot fail
	for _, word := range counters.words() {
		value = binary.LittleEndian.AppendUint64(value, word)
	}
	return Record{summaryKind << kindShift, value[:max(len(bytes.TrimRight(value, "\x00")), leastSummaryBytes)]}
}

// loadAll enters the records. With two modes, those of the erase blocks go first, since they say where a wordline lies.
func (d *Device) loadAll(records func(load func(Record) error) error) error {
	if !d.mixed() {
		return records(d.load)
	}
	for _, wantsBlocks := range []bool{true, false} {
		err := records(func(r Record) error {
			isBlock := r.Key>>kindShift == blockKind
			if isBlock != wantsBlocks {
				return nil
			}
			return d.load(r)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// load enters one record in the table.
func (d *Device) load(r Record) error {
	index := int(r.Key & (1<<kindShift - 1))
	switch kind := r.Key >> kindShift; {
	case kind == summaryKind && index == 0:
		return d.loadSummary(r.Value)
	case kind == pageKind && d.loadPage(index, r.Value), kind == blockKind && d.table.LoadBlock(index, r.Value),
		kind == diesKind && index == 0 && d.table.LoadDies(r.Value),
		kind == wearKind && (d.config.Wear == nil || d.config.Wear.Load(index, r.Value)):
		return nil
	}
	return fmt.Errorf("record %#x of %d bytes does not fit the chip", r.Key, len(r.Value))
}

// belongsTo reports whether a wordline's spare area names a logical block.
func (d *Device) belongsTo(w ftl.Place, block uint32) bool {
	_, spare, _ := d.chip.Read(int(w))
	return !spare.Unreadable && spare.Owner == block
}

func parseSummary(value []byte) (s summary, err error) {
	if len(value) < leastSummaryBytes {
		return s, errors.New("the record of the counters is cut short")
	}
	padded := make([]byte, binary.Size(s))
	copy(padded, value)
	_, _ = binary.Decode(padded, binary.LittleEndian, &s) // a fixed-size struct cannot fail
	return s, nil
}

func (d *Device) loadSummary(value []byte) error {
	s, err := parseSummary(value)
	if err != nil {
		return err
	}
	d.sealed, d.wasAtomic = s.Head.Flags&finalFlag != 0, s.Head.Flags&atomicFlag != 0
	placed, own := s.Counters.load()
	d.table.LoadCounters(placed)
	d.counters = own
	d.cacheSurvived = s.Head.wasIn(d.cache)
	if !d.table.LoadPosition(s.Head.Position) {
		return errors.New("the record of the open erase blocks does not fit the chip")
	}
	return nil
}
