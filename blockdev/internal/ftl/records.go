package ftl

import (
	"bytes"
	"encoding/binary"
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
	// A mark follows the record of such an erase block. Only a pooled one of the hot mode or the cache has one, since it is no longer that mode's.
	retiredMark, coldMark, pooledMark = 1, 2, 3
	// erasedMark is for a pooled one that idle work has erased.
	erasedMark = 4
	// The roles of an erase block in the cache. The second is worn out for the base mode.
	cachedRole, hotOnlyRole = 1, 2
)

// blockTail ends the record of an erase block, without the zeros at its own end.
type blockTail struct {
	mark uint8
	mode Mode
	// stream is the one that is filling it, unless that is one of the first two, which have their own records.
	stream     streamID
	step, role uint8
}

// RecordBytes returns the most that the records of a table can take.
func RecordBytes(wordlines int) int64 { return int64(wordlines) * (entryBytes + wordlineBytes + 1) }

// Position is the clock and the open erase blocks of the first die. It is stored as it stands.
type Position struct {
	Clock            uint64
	Host, Relocation stream
}

// Position returns the state that is in neither the pages nor the erase blocks.
func (t *Table) Position() Position {
	return Position{t.clock, t.dies[0].streams[hostStream], t.dies[0].streams[relocationStream]}
}

// LoadPosition enters a stored position, and reports whether it fits the chip.
func (t *Table) LoadPosition(p Position) bool {
	t.clock = p.Clock
	return t.loadStreams(0, [plainStreams]stream{p.Host, p.Relocation})
}

// turns heads the record of the dies.
type turns struct {
	WornOut          bool
	Host, Relocation uint16
}

// DiesRecord returns whether the chip is worn out, whose turn it is, and the open
// erase blocks of each die after the first. It is nil for a working chip of one die.
func (t *Table) DiesRecord() []byte {
	if len(t.dies) == 1 && !t.wornOut {
		return nil
	}
	record, _ := binary.Append(nil, binary.LittleEndian, turns{t.wornOut, uint16(t.hostTurn), uint16(t.relocationTurn)}) // fixed sizes cannot fail
	for i := 1; i < len(t.dies); i++ {
		record, _ = binary.Append(record, binary.LittleEndian, t.dies[i].streams[:plainStreams])
	}
	return record
}

// LoadDies enters that record, and reports whether it fits the chip.
func (t *Table) LoadDies(record []byte) bool {
	var head turns
	open := make([][plainStreams]stream, len(t.dies)-1)
	n, err := binary.Decode(record, binary.LittleEndian, &head)
	if err == nil {
		_, err = binary.Decode(record[n:], binary.LittleEndian, open)
	}
	t.wornOut = head.WornOut
	t.hostTurn = int(head.Host)
	t.relocationTurn = int(head.Relocation)
	fits := err == nil && max(t.hostTurn, t.relocationTurn) < len(t.dies)
	for i, pair := range open {
		fits = fits && t.loadStreams(i+1, pair)
	}
	return fits
}

func (t *Table) loadStreams(index int, pair [plainStreams]stream) (fits bool) {
	d := &t.dies[index]
	copy(d.streams[:], pair[:])
	for _, s := range pair {
		if !t.fits(s) || s.room() > 0 && t.dieOf(int(s.Next/t.perBlock)) != d {
			return false
		}
	}
	return pair[0].End != pair[1].End || min(pair[0].room(), pair[1].room()) == 0
}

func (t *Table) fits(s stream) bool {
	return s.Next >= 0 && s.Next <= s.End && s.room() <= int(t.perBlock) && int(s.End) <= len(t.wordlines) && s.End%t.perBlock == 0
}

// Page returns the logical blocks of a page of the map.
func (t *Table) Page(index int) (first, end uint32) {
	return uint32(index * pageBlocks), uint32(min((index+1)*pageBlocks, len(t.blockMap)))
}

func (t *Table) page(index int) []Place {
	first, end := t.Page(index)
	return t.blockMap[first:end]
}

// Touch puts the page of a logical block in the next checkpoint.
func (t *Table) Touch(block uint32) { t.changedPages.add(int(block / pageBlocks)) }

// pageRecord is nil for a page that maps nothing. It has room for the caller to add as much again.
func (t *Table) pageRecord(index int) []byte {
	value, used := make([]byte, 0, 2*pageBlocks*entryBytes), false
	for _, w := range t.page(index) {
		var generation uint8
		if w >= 0 {
			generation = t.wordlines[w].generation
		}
		value = append(binary.LittleEndian.AppendUint32(value, uint32(w)), generation)
		used = used || w != Unmapped
	}
	if !used {
		return nil
	}
	return value
}

// LoadPage enters the record of a page of the map, and returns what follows it
// and whether it fits the chip. Where two blocks claim a wordline, belongsTo says which one it has.
// On a chip with two modes, the records of the erase blocks must come first.
func (t *Table) LoadPage(index int, value []byte, belongsTo func(w Place, block uint32) bool) (rest []byte, fits bool) {
	if index >= len(t.changedPages.has) || len(value) < len(t.page(index))*entryBytes {
		return nil, false
	}
	for i := range t.page(index) {
		block, entry := uint32(index*pageBlocks+i), value[i*entryBytes:]
		w := Place(binary.LittleEndian.Uint32(entry))
		if w < WrittenOff || int(w) >= len(t.wordlines) || w%t.perBlock >= t.modes[t.ModeAt(max(w, 0))].wordlines {
			w = Lost
		}
		if w >= 0 && t.wordlines[w].state == live {
			if belongsTo(w, block) {
				t.blockMap[t.wordlines[w].owner] = Lost
			} else {
				w = Lost
			}
		}
		t.blockMap[block] = w
		if w != Unmapped {
			t.mapped++
		}
		if w >= 0 {
			t.wordlines[w].owner, t.wordlines[w].generation = block, min(entry[4], t.codeAt(w).writes)
			t.setState(w, live)
			t.blockOf(w).programmed = true
		}
	}
	return value[len(t.page(index))*entryBytes:], true
}

func (t *Table) blockRecord(index int) []byte {
	b := &t.blocks[index]
	value := binary.LittleEndian.AppendUint32(make([]byte, 0, blockHeadBytes+t.perBlock*wordlineBytes), b.wear)
	value = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(value, b.filledAt), b.lostAt)
	first := Place(index) * t.perBlock
	for _, line := range t.wordlines[first : first+t.perBlock] {
		value = append(value, line.generation, line.low, line.high)
	}
	tail := t.tailOf(index)
	return append(value, bytes.TrimRight([]byte{tail.mark, byte(tail.mode), byte(tail.stream), tail.step, tail.role}, "\x00")...)
}

func (t *Table) tailOf(index int) blockTail {
	b := &t.blocks[index]
	tail := blockTail{mode: b.mode, step: b.step}
	switch {
	case b.state == retired:
		tail.mark = retiredMark
	case b.state == pooled && !b.programmed:
		tail.mark = erasedMark
	case b.state == pooled && (b.mode == HotMode || b.cached):
		tail.mark = pooledMark
	case b.temperature == cold:
		tail.mark = coldMark
	}
	switch {
	case b.cached && b.worn:
		tail.role = hotOnlyRole
	case b.cached:
		tail.role = cachedRole
	}
	id := t.streamOf(index)
	if b.state == filling && id >= plainStreams {
		tail.stream = id
	}
	return tail
}

// readTail takes a value that this chip has no use for as zero, since it may be a later release's field.
// A wordline's own spare bytes guard against a wrong mode.
func (t *Table) readTail(value []byte) blockTail {
	var padded [5]byte
	copy(padded[:], value)
	tail := blockTail{padded[0], Mode(padded[1]), streamID(padded[2]), padded[3], padded[4]}
	if tail.mode > t.reuseMode {
		tail.mode = BaseMode
	}
	if tail.stream >= allStreams || tail.stream.mode() != tail.mode {
		tail.stream = 0
	}
	if int(tail.step) > len(t.config.Steps) {
		tail.step = 0
	}
	unused := tail.mark == pooledMark || tail.mark == erasedMark || tail.mark == retiredMark
	if !t.mixed() || tail.role > hotOnlyRole || tail.mode == BaseMode && !unused {
		tail.role = 0
	}
	return tail
}

// LoadBlock enters the record of an erase block, and reports whether it fits the chip.
func (t *Table) LoadBlock(index int, value []byte) bool {
	tailAt := blockHeadBytes + int(t.perBlock)*wordlineBytes
	if index >= len(t.blocks) || len(value) < tailAt {
		return false
	}
	tail := t.readTail(value[tailAt:])
	b := &t.blocks[index]
	b.wear = binary.LittleEndian.Uint32(value)
	b.programmed = b.programmed || tail.mark != erasedMark // the map may have been loaded first
	b.step = tail.step
	b.wasCached = tail.role != 0
	b.worn = tail.role == hotOnlyRole
	t.setCoding(index, tail.mode)
	switch {
	case tail.mark == retiredMark:
		b.state = retired
	case tail.mark == coldMark && t.keepsCold():
		b.temperature = cold
	case tail.mark == pooledMark:
		b.wasPooled = true
	}
	b.filledAt = binary.LittleEndian.Uint64(value[4:])
	b.lostAt = binary.LittleEndian.Uint64(value[12:])
	first, end := t.Span(index)
	for i := range t.wordlines[first:end] {
		line, entry := &t.wordlines[int(first)+i], value[blockHeadBytes+i*wordlineBytes:]
		line.low, line.high = entry[1], entry[2]
		if line.state != live { // the map's generation is the newer
			line.generation = min(entry[0], t.codings[b.coding].writes)
		}
	}
	if tail.stream >= plainStreams {
		t.dieOf(index).streams[tail.stream] = stream{first, end} // Start finds where it has got to
	}
	return true
}
