package ftl

import "encoding/binary"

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

// RecordBytes returns the most that the records of a table can take.
func RecordBytes(wordlines int) int64 { return int64(wordlines) * (entryBytes + wordlineBytes + 1) }

// Position is the clock and the open erase blocks. It is stored as it stands.
type Position struct {
	Clock            uint64
	Host, Relocation stream
}

// Position returns the state that is in neither the pages nor the erase blocks.
func (t *Table) Position() Position { return Position{t.clock, t.host, t.relocation} }

// LoadPosition enters a stored position, and reports whether it fits the chip.
func (t *Table) LoadPosition(p Position) bool {
	t.clock, t.host, t.relocation = p.Clock, p.Host, p.Relocation
	return t.fits(t.host) && t.fits(t.relocation)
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
		value, used = append(binary.LittleEndian.AppendUint32(value, uint32(w)), generation), used || w != Unmapped
	}
	if !used {
		return nil
	}
	return value
}

// LoadPage enters the record of a page of the map, and returns what follows it
// and whether it fits the chip. Where two blocks claim a wordline, holds says which one it has.
func (t *Table) LoadPage(index int, value []byte, holds func(w Place, block uint32) bool) (rest []byte, fits bool) {
	if index >= len(t.changedPages.has) || len(value) < len(t.page(index))*entryBytes {
		return nil, false
	}
	for i := range t.page(index) {
		block, entry := uint32(index*pageBlocks+i), value[i*entryBytes:]
		w := Place(binary.LittleEndian.Uint32(entry))
		if w < WrittenOff || int(w) >= len(t.wordlines) {
			w = Lost
		}
		if w >= 0 && t.wordlines[w].state == live {
			if holds(w, block) {
				t.blockMap[t.wordlines[w].owner] = Lost
			} else {
				w = Lost
			}
		}
		if t.blockMap[block] = w; w != Unmapped {
			t.mapped++
		}
		if w >= 0 {
			t.wordlines[w].owner, t.wordlines[w].generation = block, min(entry[4], t.writes)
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
	first, end := t.Span(index)
	for _, line := range t.wordlines[first:end] {
		value = append(value, line.generation, line.low, line.high)
	}
	return value
}

// LoadBlock enters the record of an erase block, and reports whether it fits the chip. It ignores what follows.
func (t *Table) LoadBlock(index int, value []byte) bool {
	if index >= len(t.blocks) || len(value) < blockHeadBytes+int(t.perBlock)*wordlineBytes {
		return false
	}
	b := &t.blocks[index]
	b.wear, b.programmed = binary.LittleEndian.Uint32(value), true
	b.filledAt, b.lostAt = binary.LittleEndian.Uint64(value[4:]), binary.LittleEndian.Uint64(value[12:])
	first, end := t.Span(index)
	for i := range t.wordlines[first:end] {
		line, entry := &t.wordlines[int(first)+i], value[blockHeadBytes+i*wordlineBytes:]
		if line.low, line.high = entry[1], entry[2]; line.state != live { // the map's generation is the newer
			line.generation = min(entry[0], t.writes)
		}
	}
	return true
}
