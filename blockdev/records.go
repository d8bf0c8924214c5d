package blockdev

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// A record's key is its kind in the top byte, and an index.
const (
	summaryKind = iota
	pageKind
	blockKind
	kindShift = 56
)

const (
	// pageBlocks is small, because one random write makes the next checkpoint store its page.
	pageBlocks = 32
	// entryBytes is a place and the generation of its wordline.
	entryBytes = 5
	// blockHeadBytes is an erase block's wear, filledAt and lostAt.
	blockHeadBytes = 20
	// wordlineBytes is a wordline's generation, lowest level and highest level.
	wordlineBytes = 3
)

type summary struct {
	Final                         bool
	Cache                         [16]byte
	Clock                         uint64
	HostNext, HostEnd             place
	RelocationNext, RelocationEnd place
	Counters                      counters
}

func (d *Device) summaryRecord(final bool) Record {
	s := summary{final, d.cache, d.clock, d.host.next, d.host.end, d.relocation.next, d.relocation.end, d.counters}
	value, _ := binary.Append(nil, binary.LittleEndian, &s) // a fixed-size struct cannot fail
	return Record{summaryKind << kindShift, value}
}

func (t *table) page(index int) []place {
	return t.blockMap[index*pageBlocks : min((index+1)*pageBlocks, len(t.blockMap))]
}

func (t *table) pageRecord(index int) Record {
	value, used := make([]byte, 0, pageBlocks*entryBytes), false
	for _, w := range t.page(index) {
		var generation uint8
		if w >= 0 {
			generation = t.wordlines[w].generation
		}
		value, used = append(binary.LittleEndian.AppendUint32(value, uint32(w)), generation), used || w != unmapped
	}
	if !used {
		value = nil
	}
	return Record{pageKind<<kindShift | uint64(index), value}
}

func (t *table) blockRecord(index int) Record {
	b := &t.blocks[index]
	value := binary.LittleEndian.AppendUint32(make([]byte, 0, blockHeadBytes+t.perBlock*wordlineBytes), b.wear)
	value = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(value, b.filledAt), b.lostAt)
	first, end := t.span(index)
	for _, line := range t.wordlines[first:end] {
		value = append(value, line.generation, line.low, line.high)
	}
	return Record{blockKind<<kindShift | uint64(index), value}
}

// load enters one record in the table.
func (d *Device) load(r Record) error {
	index := int(r.Key & (1<<kindShift - 1))
	switch kind := r.Key >> kindShift; {
	case kind == summaryKind && index == 0:
		return d.loadSummary(r.Value)
	case kind == pageKind && index < len(d.changedPages.has) && len(r.Value) == len(d.page(index))*entryBytes:
		d.loadPage(index, r.Value)
	case kind == blockKind && index < len(d.blocks) && len(r.Value) == blockHeadBytes+int(d.perBlock)*wordlineBytes:
		d.loadBlock(index, r.Value)
	default:
		return fmt.Errorf("record %#x of %d bytes does not fit the chip", r.Key, len(r.Value))
	}
	return nil
}

func (d *Device) loadSummary(value []byte) error {
	var s summary
	if _, err := binary.Decode(value, binary.LittleEndian, &s); err != nil {
		return fmt.Errorf("read the counters: %w", err)
	}
	d.sealed, d.clock, d.counters = s.Final, s.Clock, s.Counters
	d.cacheSurvived = s.Cache == d.cache && s.Cache != [16]byte{}
	d.host, d.relocation = stream{s.HostNext, s.HostEnd}, stream{s.RelocationNext, s.RelocationEnd}
	for _, s := range []stream{d.host, d.relocation} {
		if s.next < 0 || s.room() < 0 || s.room() > int(d.perBlock) || int(s.end) > len(d.wordlines) || s.end%d.perBlock != 0 {
			return errors.New("the record of the open erase blocks does not fit the chip")
		}
	}
	return nil
}

func (d *Device) loadPage(index int, value []byte) {
	for i := range d.page(index) {
		block, entry := uint32(index*pageBlocks+i), value[i*entryBytes:]
		w := place(binary.LittleEndian.Uint32(entry))
		if w < writtenOff || int(w) >= len(d.wordlines) {
			w = lost
		}
		if w >= 0 && d.wordlines[w].state == live { // two blocks claim it, and its spare area decides
			if _, spare, _ := d.chip.Read(int(w)); spare.Owner == block {
				d.blockMap[d.wordlines[w].owner] = lost
			} else {
				w = lost
			}
		}
		if d.blockMap[block] = w; w != unmapped {
			d.mapped++
		}
		if w >= 0 {
			d.wordlines[w].owner, d.wordlines[w].generation = block, min(entry[4], d.writes)
			d.setState(w, live)
			d.blockOf(w).programmed = true
		}
	}
}

func (t *table) loadBlock(index int, value []byte) {
	b := &t.blocks[index]
	b.wear, b.programmed = binary.LittleEndian.Uint32(value), true
	b.filledAt, b.lostAt = binary.LittleEndian.Uint64(value[4:]), binary.LittleEndian.Uint64(value[12:])
	first, end := t.span(index)
	for i := range t.wordlines[first:end] {
		line, entry := &t.wordlines[int(first)+i], value[blockHeadBytes+i*wordlineBytes:]
		if line.low, line.high = entry[1], entry[2]; line.state != live { // the map's generation is the newer
			line.generation = min(entry[0], t.writes)
		}
	}
}
