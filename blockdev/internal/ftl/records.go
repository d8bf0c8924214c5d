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
	// The marks of an erase block in its record. A pooled erase block has the pooledMark only in the hot mode or the cache, where it must not count as in use.
	retiredMark, quietMark, pooledMark = 1, 2, 3
	// erasedMark is for a pooled erase block that idle work has erased.
	erasedMark = 4
	// The roles of an erase block in the cache. An erase block with the hotOnlyRole is worn out for the base mode.
	cachedRole, hotOnlyRole = 1, 2
)

// blockTail ends the record of an erase block, without the zeros at its own end.
type blockTail struct {
	mark uint8
	mode Mode
	// stream is the stored number of the stream that is filling the erase block. The number is 0 for the plainStreams, which have their own records.
	stream     uint8
	step, role uint8
}

// RecordBytes returns the most that the records of a table can take.
func RecordBytes(wordlines int) int64 { return int64(wordlines) * (entryBytes + wordlineBytes + 1) }

// records turns the state of a table into what a checkpoint stores, and back. The records have nothing of the scheme.
type records struct {
	m    *Map
	open *streams
	// The dies that the next wordline comes from.
	hostTurn, relocationTurn *int
}

// BeginCheckpoint passes on the record of each page of the map, and of each erase
// block, that has changed. From now on the wordlines that the map points to are held.
func (r *records) BeginCheckpoint(page, block func(index int, record []byte)) {
	r.m.beginCheckpoint(func(index int) { page(index, r.pageRecord(index)) }, func(index int) { block(index, r.blockRecord(index)) })
}

// Position is the clock and the first two open erase blocks of the first die. The struct is stored as it stands.
type Position struct {
	Clock            uint64
	Host, Relocation stream
}

// Position returns the state that is in neither the pages nor the erase blocks.
func (r *records) Position() Position {
	return Position{r.m.clock, r.open.dies[0][0], r.open.dies[0][1]}
}

// LoadPosition enters a stored position, and reports whether the position fits the chip.
func (r *records) LoadPosition(p Position) bool {
	r.m.clock = p.Clock
	return r.loadStreams(0, [plainStreams]stream{p.Host, p.Relocation})
}

// turns heads the record of the dies.
type turns struct {
	WornOut          bool
	Host, Relocation uint16
}

// DiesRecord returns whether the chip is worn out, which dies have the turn, and the first two open
// erase blocks of each die after the first. The record is nil for a working chip of one die.
func (r *records) DiesRecord() []byte {
	wornOut := r.open.pools.wornOut
	if len(r.open.dies) == 1 && !wornOut {
		return nil
	}
	record, _ := binary.Append(nil, binary.LittleEndian, turns{wornOut, uint16(*r.hostTurn), uint16(*r.relocationTurn)}) // fixed sizes cannot fail
	for _, open := range r.open.dies[1:] {
		record, _ = binary.Append(record, binary.LittleEndian, open[:plainStreams])
	}
	return record
}

// LoadDies enters what DiesRecord returned, and reports whether the record fits the chip.
func (r *records) LoadDies(record []byte) bool {
	var head turns
	open := make([][plainStreams]stream, len(r.open.dies)-1)
	n, err := binary.Decode(record, binary.LittleEndian, &head)
	if err == nil {
		_, err = binary.Decode(record[n:], binary.LittleEndian, open)
	}
	r.open.pools.wornOut = head.WornOut
	*r.hostTurn = int(head.Host)
	*r.relocationTurn = int(head.Relocation)
	fits := err == nil && int(max(head.Host, head.Relocation)) < len(r.open.dies)
	for i, pair := range open {
		fits = fits && r.loadStreams(i+1, pair)
	}
	return fits
}

func (r *records) loadStreams(die int, pair [plainStreams]stream) (fits bool) {
	copy(r.open.dies[die], pair[:])
	for _, s := range pair {
		if !r.fits(s) || s.room() > 0 && int(r.m.blocks.at(s.Next).die) != die {
			return false
		}
	}
	return pair[0].End != pair[1].End || min(pair[0].room(), pair[1].room()) == 0
}

func (r *records) fits(s stream) bool {
	perBlock := r.m.blocks.perBlock
	return s.Next >= 0 && s.Next <= s.End && s.room() <= int(perBlock) && int(s.End) <= len(r.m.wordlines) && s.End%perBlock == 0
}

// Page returns the logical blocks of a page of the map.
func (r *records) Page(index int) (first, end uint32) {
	return uint32(index * pageBlocks), uint32(min((index+1)*pageBlocks, len(r.m.places)))
}

func (r *records) page(index int) []Place {
	first, end := r.Page(index)
	return r.m.places[first:end]
}

// pageRecord is nil for a page that maps nothing. The slice has room for the caller to add as much again.
func (r *records) pageRecord(index int) []byte {
	value, used := make([]byte, 0, 2*pageBlocks*entryBytes), false
	for _, w := range r.page(index) {
		var generation uint8
		if w >= 0 {
			generation = r.m.wordlines[w].generation
		}
		value = append(binary.LittleEndian.AppendUint32(value, uint32(w)), generation)
		used = used || w != Unmapped
	}
	if !used {
		return nil
	}
	return value
}

// LoadPage enters the record of a page of the map, and returns what follows the record and whether the record fits the chip.
// Where two blocks claim a wordline, belongsTo says whether the wordline is the second block's.
// On a chip with two modes, the records of the erase blocks must come first.
func (r *records) LoadPage(index int, value []byte, belongsTo func(w Place, block uint32) bool) (rest []byte, fits bool) {
	m := r.m
	if index >= len(m.journal.changedPages.has) || len(value) < len(r.page(index))*entryBytes {
		return nil, false
	}
	for i := range r.page(index) {
		block, entry := uint32(index*pageBlocks+i), value[i*entryBytes:]
		w := Place(binary.LittleEndian.Uint32(entry))
		if w < WrittenOff || w >= 0 && !r.exists(w) {
			w = Lost
		}
		if w >= 0 && m.wordlines[w].live() {
			if belongsTo(w, block) {
				m.places[m.wordlines[w].owner] = Lost
			} else {
				w = Lost
			}
		}
		m.places[block] = w
		if w != Unmapped {
			m.mapped++
		}
		if w >= 0 {
			r.loadLive(w, block, entry[4])
		}
	}
	return value[len(r.page(index))*entryBytes:], true
}

// exists reports whether the chip has a wordline, in the mode of its erase block.
func (r *records) exists(w Place) bool {
	if int(w) >= len(r.m.wordlines) {
		return false
	}
	_, end := r.m.Span(r.m.blocks.indexOf(w))
	return w < end
}

func (r *records) loadLive(w Place, block uint32, generation uint8) {
	m, index := r.m, r.m.blocks.indexOf(w)
	b, line := &m.blocks.all[index], &m.wordlines[w]
	if !line.live() {
		m.countLive(b, 1)
	}
	line.owner = block
	line.state = checkpointed
	m.setGeneration(w, min(generation, m.blocks.codeAt(w).writes))
	m.blocks.unrank(index)
	b.programmed = true
}

func (r *records) blockRecord(index int) []byte {
	b, perBlock := &r.m.blocks.all[index], r.m.blocks.perBlock
	value := binary.LittleEndian.AppendUint32(make([]byte, 0, blockHeadBytes+perBlock*wordlineBytes), b.wear)
	value = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(value, b.filledAt), b.lostAt)
	first := Place(index) * perBlock
	for _, line := range r.m.wordlines[first : first+perBlock] {
		value = append(value, line.generation, line.low, line.high)
	}
	tail := r.tailOf(b)
	return append(value, bytes.TrimRight([]byte{tail.mark, byte(tail.mode), tail.stream, tail.step, tail.role}, "\x00")...)
}

func (r *records) tailOf(b *eraseBlock) blockTail {
	tail := blockTail{mode: b.mode, step: b.step}
	switch {
	case b.state == retired:
		tail.mark = retiredMark
	case b.state == pooled && !b.programmed:
		tail.mark = erasedMark
	case b.state == pooled && (b.mode == HotMode || b.cached):
		tail.mark = pooledMark
	case b.queue == quiet:
		tail.mark = quietMark
	}
	switch {
	case b.cached && b.worn:
		tail.role = hotOnlyRole
	case b.cached:
		tail.role = cachedRole
	}
	if b.state == filling && b.stream >= plainStreams {
		tail.stream = r.open.layout.stored(b.stream)
	}
	return tail
}

// readTail reads as zero any value that the chip has no use for, since the value may be a later release's field.
// A wordline's own spare bytes guard against a wrong mode.
func (r *records) readTail(value []byte) blockTail {
	blocks := &r.m.blocks
	var padded [5]byte
	copy(padded[:], value)
	tail := blockTail{padded[0], Mode(padded[1]), padded[2], padded[3], padded[4]}
	if tail.mode > blocks.reuseMode {
		tail.mode = BaseMode
	}
	if int(blocks.reuseMode)+int(tail.step) >= len(blocks.codings) {
		tail.step = 0
	}
	unused := tail.mark == pooledMark || tail.mark == erasedMark || tail.mark == retiredMark
	if !blocks.mixed() || tail.role > hotOnlyRole || tail.mode == BaseMode && !unused {
		tail.role = 0
	}
	return tail
}

// LoadBlock enters the record of an erase block, and reports whether the record fits the chip.
func (r *records) LoadBlock(index int, value []byte) bool {
	m := r.m
	tailAt := blockHeadBytes + int(m.blocks.perBlock)*wordlineBytes
	if index >= len(m.blocks.all) || len(value) < tailAt {
		return false
	}
	tail := r.readTail(value[tailAt:])
	b := &m.blocks.all[index]
	b.wear = binary.LittleEndian.Uint32(value)
	b.programmed = b.programmed || tail.mark != erasedMark // the map may have been loaded first
	b.step = tail.step
	b.wasCached = tail.role != 0
	b.worn = tail.role == hotOnlyRole
	r.open.recycler.setCoding(index, tail.mode)
	switch {
	case tail.mark == retiredMark:
		b.state = retired
	case tail.mark == quietMark && r.open.reuser.keepsQuiet:
		b.queue = quiet
	case tail.mark == pooledMark:
		b.wasPooled = true
	}
	b.filledAt = binary.LittleEndian.Uint64(value[4:])
	b.openedAt = b.filledAt
	b.lostAt = binary.LittleEndian.Uint64(value[12:])
	first, end := m.Span(index)
	for w := first; w < end; w++ {
		line, entry := &m.wordlines[w], value[blockHeadBytes+(w-first)*wordlineBytes:]
		line.low, line.high = entry[1], entry[2]
		if !line.live() { // the map's generation is the newer
			m.setGeneration(w, min(entry[0], m.blocks.codings[b.coding].writes))
		}
	}
	if tail.stream >= plainStreams {
		r.reopen(index, r.open.layout.loaded(tail.stream, tail.mode))
	}
	return true
}

// reopen gives an erase block back to its stream, and Start finds how far the stream has got. Under a scheme that lacks the stream, the erase block counts as filled.
func (r *records) reopen(index int, id streamID) {
	if id == noStream {
		r.m.touchEraseBlock(index) // or the record would open the erase block again under a later scheme
		return
	}
	open := &r.open.dies[r.m.blocks.all[index].die][id]
	open.Next, open.End = r.m.Span(index)
}
