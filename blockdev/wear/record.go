package wear

import (
	"encoding/binary"
	"math"
)

// headBytes is a block's erases and its wear.
const headBytes = 12

// Record returns the state of an erase block, for Load. The record keeps only the worst write's differences, and that write's number.
func (m *Model) Record(block int) []byte {
	b := &m.blocks[block]
	record := binary.LittleEndian.AppendUint32(nil, b.erases)
	record = binary.LittleEndian.AppendUint64(record, math.Float64bits(b.wear))
	write, _ := b.worstWrite(b.noise.uncodedRise, m.Wear(block))
	for _, count := range m.differences(block, write) {
		record = binary.AppendUvarint(record, count)
	}
	return append(record, byte(write))
}

// Load enters a record, and reports whether the record fits the chip.
func (m *Model) Load(block int, record []byte) bool {
	if block >= len(m.blocks) || len(record) < headBytes {
		return false
	}
	b, wear := &m.blocks[block], math.Float64frombits(binary.LittleEndian.Uint64(record[4:]))
	if !(wear >= 0) || math.IsInf(wear, 0) {
		return false
	}
	b.erases, record = binary.LittleEndian.Uint32(record), record[headBytes:]
	m.setWear(b, wear)
	differences := make([]uint64, m.levels)
	for i := range differences {
		count, n := binary.Uvarint(record)
		if n <= 0 {
			return false
		}
		differences[i], record = count, record[n:]
	}
	write := 0 // format 2 ends here, with the differences of all writes together
	if len(record) > 0 {
		write = int(record[0])
	}
	b.forgetWrites()
	copy(m.differences(block, write), differences)
	return true
}

// CatchUp adds a cycle of uncoded data, in the block's present mode, for each of its erases that the model was not told of.
func (m *Model) CatchUp(block, erases int) {
	b := &m.blocks[block]
	if erases <= int(b.erases) {
		return
	}
	m.setWear(b, b.wear+b.noise.cycle*float64(erases-int(b.erases)))
	b.erases = uint32(erases)
	b.forgetWrites()
}
