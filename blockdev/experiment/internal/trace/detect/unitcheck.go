package detect

import (
	"fmt"
	"math"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace/parse"
)

const (
	// implausibleOffset is beyond any one disk or volume of a public trace.
	implausibleOffset = 100 << 40
	// largeDisk is an offset that few traced disks reach.
	largeDisk = 2 << 40
	// usualTransfer is the most that Linux long put in one request by default.
	usualTransfer = 1280 << 10
	// Sizes from smallBlock or less to largeBlock or more are an everyday mix as bytes.
	// As sectors they would be 2 MiB to 32 MiB.
	smallBlock = 4 << 10
	largeBlock = 64 << 10
	// minSignificant is how many values must share a trait, such as their alignment, to rule out chance.
	minSignificant = 32
)

// valueStats sums up the offsets or the sizes of a sample, as the file spells them. Zeros are left out.
type valueStats struct {
	// of512 and of8 count the values that are multiples of those numbers.
	count, of512, of8 int
	below512          int
	min, max          int64
}

func (n *valueStats) add(value int64) {
	if value == 0 {
		return
	}
	n.count++
	if n.count == 1 {
		n.min = math.MaxInt64
	}
	n.min = min(n.min, value)
	n.max = max(n.max, value)
	if value%parse.SectorSize == 0 {
		n.of512++
	}
	if value%8 == 0 {
		n.of8++
	}
	if value < parse.SectorSize {
		n.below512++
	}
}

// wholeSectors reports whether all values, taken as bytes, are whole sectors.
func (n *valueStats) wholeSectors() bool { return n.of512 == n.count }

// likeSectors says how sure it is that values which are odd as bytes are sectors. A few
// odd values may be written by hand, unless as sectors they all are whole 4 KiB blocks.
func (n *valueStats) likeSectors() confidence {
	if n.count >= minSignificant || n.count > 1 && n.of8 == n.count {
		return mediumConfidence
	}
	return lowConfidence
}

// unitMismatch is what the values of a sample say against the units of a format.
type unitMismatch struct {
	// symptom is what is odd about the values, for messages.
	symptom string
	// likely and usual are the values of --unit for the other reading and for the format's own.
	likely, usual string
	confidence    confidence
}

// confidence is how sure it is that a format's units are wrong for a file.
type confidence uint8

const (
	// lowConfidence gives only a note.
	lowConfidence confidence = iota
	// mediumConfidence stops the run and asks for --unit. If the format was given, it gives only a note.
	mediumConfidence
	// highConfidence has offsets and sizes read as bytes. If the format was given, it stops the run.
	highConfidence
)

// checkUnits checks those of the units u that the user has not given. It returns nil if the values suit them.
func checkUnits(u, given parse.Units, offsets, sizes *valueStats) *unitMismatch {
	checkOffsets := given.Offset == 0
	checkSizes := given.Size == 0 && sizes.count > 0
	switch {
	case checkSizes && u.Size == parse.SectorSize && sizes.wholeSectors():
		return checkSectorSizes(checkOffsets && offsets.wholeSectors(), offsets, sizes)
	case checkSizes && u.Size == 1 && 2*sizes.below512 > sizes.count:
		return &unitMismatch{"most sizes are less than a sector", "sectors", "size=bytes", sizes.likeSectors()}
	case !checkOffsets:
	case u.Offset == parse.SectorSize && offsets.max >= implausibleOffset/parse.SectorSize:
		const sectorsPerTiB = 1 << 40 / parse.SectorSize
		return &unitMismatch{fmt.Sprintf("as sectors, offsets reach %d TiB", offsets.max/sectorsPerTiB), "offset=bytes", "offset=sectors", mediumConfidence}
	case u.Offset == parse.SectorSize && overAligned(offsets, sizes.min*u.Size):
		return &unitMismatch{"every offset is a multiple of 512 sectors", "offset=bytes", "offset=sectors", mediumConfidence}
	case u.Offset == 1 && sizes.count > 0 && (u.Size > 1 || sizes.wholeSectors()) && 2*offsets.of512 < offsets.count:
		return &unitMismatch{"sizes are whole sectors, but most offsets are not", "offset=sectors", "offset=bytes", offsets.likeSectors()}
	}
	return nil
}

// overAligned reports whether offsets are all multiples of 512 sectors, though
// the smallest request, in bytes, is shorter than that.
func overAligned(offsets *valueStats, smallest int64) bool {
	const alignment = 512 * parse.SectorSize
	significant := offsets.count >= minSignificant && offsets.min != offsets.max
	return significant && offsets.wholeSectors() && smallest < alignment
}

// checkSectorSizes judges sizes that are all multiples of 512 sectors, which suggests bytes.
// Large sequential writes look so too, so it takes a second symptom to be sure.
func checkSectorSizes(offsetsToo bool, offsets, sizes *valueStats) *unitMismatch {
	m := &unitMismatch{"every size is a multiple of 512 sectors", "size=bytes", "size=sectors", mediumConfidence}
	if !offsetsToo {
		return m
	}
	m.symptom = "every offset and size is a multiple of 512 sectors"
	m.likely = "bytes"
	m.usual = "sectors"
	switch {
	case sizes.max > parse.MaxTransfer/parse.SectorSize:
		m.confidence = highConfidence
	case sizes.min > usualTransfer:
		m.confidence = lowConfidence // too large for a request in either unit
	case sizes.max*parse.SectorSize > usualTransfer && offsets.max > largeDisk/parse.SectorSize, sizes.min <= smallBlock && sizes.max >= largeBlock:
		m.confidence = highConfidence
	}
	return m
}

// settleUnits checks the units of a table against the values in its sample.
// It returns a note if it has changed them, or if they may be wrong.
func (c *Chooser) settleUnits(d *parse.Dialect, sample []lines.Line) ([]string, error) {
	f := &d.Format
	if f.Columns == nil || f.Name == parse.DescribedName {
		return nil, nil
	}
	// With units of 1, the requests have the numbers as the file has them.
	raw := *d
	raw.Format.Units.Offset, raw.Format.Units.Size = 1, 1
	var offsets, sizes valueStats
	parseLine := raw.DryRun()
	for _, fields := range d.Data(sample) {
		r, err := parseLine(fields)
		if err == nil && r != nil && r.Op != parse.Trim && r.Offset <= math.MaxInt64/f.Units.Offset {
			offsets.add(r.Offset)
			sizes.add(r.Length)
		}
	}
	m := checkUnits(f.Units, c.units, &offsets, &sizes)
	switch {
	case m == nil:
		return nil, nil
	case m.confidence == highConfidence && !c.formatGiven:
		f.Units.Offset, f.Units.Size = 1, 1
		return []string{fmt.Sprintf("%s, and too large as such, so they are read as bytes, which %s's are not; --unit sectors overrules that", m.symptom, f.Name)}, nil
	case m.confidence == lowConfidence, m.confidence == mediumConfidence && c.formatGiven:
		return []string{fmt.Sprintf("%s; they are read as %s has them, and --unit %s changes that", m.symptom, f.Name, m.likely)}, nil
	}
	return nil, fmt.Errorf("the lines have the shape of %s (%q), but %s: give --unit %s or --unit %s, or, if the columns mean something else, --columns, as in %s",
		f.Name, d.Shape(), m.symptom, m.likely, m.usual, parse.ColumnsExample)
}

// OffsetNotes questions the unit of offsets that grew implausible only after the sample.
func (c *Chooser) OffsetNotes(maxOffset int64) []string {
	if maxOffset < implausibleOffset || c.units.Offset != 0 || c.first.Units.Offset <= 1 {
		return nil
	}
	return []string{fmt.Sprintf("offsets reach %d TiB; if they are bytes, give --unit offset=bytes", maxOffset>>40)}
}
