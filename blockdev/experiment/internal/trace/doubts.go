package trace

import (
	"fmt"
	"math"
)

const (
	// implausibleOffset is beyond any one disk or volume of a public trace.
	implausibleOffset = 100 << 40
	// usualTransfer is the most that Linux long put in one request by default.
	usualTransfer = 1280 << 10
	// enoughToTell is the number of requests that do not share a trait by chance.
	enoughToTell = 32
)

// numbers are the offsets or the sizes of a sample, as the file spells them, without zeros.
type numbers struct {
	count, of512, of8 int
	below512          int
	least, most       int64
}

func (n *numbers) add(value int64) {
	if value == 0 {
		return
	}
	n.count++
	if n.count == 1 {
		n.least = math.MaxInt64
	}
	n.least = min(n.least, value)
	n.most = max(n.most, value)
	if value%sectorSize == 0 {
		n.of512++
	}
	if value%8 == 0 {
		n.of8++
	}
	if value < sectorSize {
		n.below512++
	}
}

// whole reports whether, as bytes, all are whole sectors.
func (n *numbers) whole() bool { return n.of512 == n.count }

// likeSectors weighs numbers that are odd as bytes. A few may be written by
// hand, unless they all are whole 4 KiB blocks as sectors.
func (n *numbers) likeSectors() strength {
	if n.count >= enoughToTell || n.count > 1 && n.of8 == n.count {
		return fair
	}
	return faint
}

// doubt is what the values of a sample say against the units of a format.
type doubt struct {
	sign string
	// likely and usual are the values of --unit for the other reading and for the format's own.
	likely, usual string
	strength      strength
}

type strength uint8

const (
	// A faint doubt is only noted.
	faint strength = iota
	// A fair one is put to the user, unless the format was named.
	fair
	// With a strong one, offsets and sizes are read as bytes.
	strong
)

// doubtUnits weighs the units that the user did not give.
func doubtUnits(u, given Units, offsets, sizes *numbers) *doubt {
	checkOffsets := given.Offset == 0
	checkSizes := given.Size == 0 && sizes.count > 0
	switch {
	case checkSizes && u.Size == sectorSize && sizes.whole():
		return doubtSectors(checkOffsets && offsets.whole(), offsets, sizes)
	case checkSizes && u.Size == 1 && 2*sizes.below512 > sizes.count:
		return &doubt{"most sizes are less than a sector", "sectors", "size=bytes", sizes.likeSectors()}
	case !checkOffsets:
	case u.Offset == sectorSize && offsets.most >= implausibleOffset/sectorSize:
		return &doubt{fmt.Sprintf("as sectors, offsets reach %d TiB", offsets.most>>31), "offset=bytes", "offset=sectors", fair}
	case u.Offset == sectorSize && offsets.count >= enoughToTell && offsets.whole() && offsets.least != offsets.most && sizes.least*u.Size < sectorSize*sectorSize:
		return &doubt{"every offset is a multiple of 512 sectors", "offset=bytes", "offset=sectors", fair}
	case u.Offset == 1 && sizes.count > 0 && (u.Size > 1 || sizes.whole()) && 2*offsets.of512 < offsets.count:
		return &doubt{"sizes are whole sectors, but most offsets are not", "offset=sectors", "offset=bytes", offsets.likeSectors()}
	}
	return nil
}

// doubtSectors weighs sizes that are all multiples of 512 sectors. Large
// sequential writes look so too, so it takes a second sign to be sure.
func doubtSectors(offsetsToo bool, offsets, sizes *numbers) *doubt {
	const largeDisk, smallBlock, largeBlock = 2 << 40, 4 << 10, 64 << 10
	d := &doubt{"every size is a multiple of 512 sectors", "size=bytes", "size=sectors", fair}
	if !offsetsToo {
		return d
	}
	d.sign = "every offset and size is a multiple of 512 sectors"
	d.likely = "bytes"
	d.usual = "sectors"
	switch {
	case sizes.most > maxTransfer/sectorSize:
		d.strength = strong
	case sizes.least > usualTransfer:
		d.strength = faint // too large for a request in either unit
	case sizes.most*sectorSize > usualTransfer && offsets.most > largeDisk/sectorSize, sizes.least <= smallBlock && sizes.most >= largeBlock:
		d.strength = strong
	}
	return d
}

// settleUnits checks the units of a table against the values in its sample.
// It returns a note if it has changed them, or if they may be wrong.
func (c *chooser) settleUnits(d *dialect, sample []line) ([]string, error) {
	f := &d.format
	if f.columns == nil || f.name == describedName {
		return nil, nil
	}
	// With units of 1, the requests have the numbers as the file has them.
	raw := *d
	raw.format.units.Offset, raw.format.units.Size = 1, 1
	var offsets, sizes numbers
	parseLine := raw.dryRun()
	for _, fields := range d.data(sample) {
		r, err := parseLine(fields)
		if err == nil && r != nil && r.Op != Trim && r.Offset <= math.MaxInt64/f.units.Offset {
			offsets.add(r.Offset)
			sizes.add(r.Length)
		}
	}
	m := doubtUnits(f.units, c.units, &offsets, &sizes)
	switch {
	case m == nil:
		return nil, nil
	case m.strength == strong && !c.formatGiven:
		f.units.Offset, f.units.Size = 1, 1
		return []string{fmt.Sprintf("%s, and too large as such, so they are read as bytes, which %s's are not; --unit sectors overrules that", m.sign, f.name)}, nil
	case m.strength == faint, m.strength == fair && c.formatGiven:
		return []string{fmt.Sprintf("%s; they are read as %s has them, and --unit %s changes that", m.sign, f.name, m.likely)}, nil
	}
	return nil, fmt.Errorf("the lines have the shape of %s (%q), but %s: give --unit %s or --unit %s, or, if the columns mean something else, --columns, as in %s",
		f.name, d.shape(), m.sign, m.likely, m.usual, columnsExample)
}

// OffsetNotes questions the unit of offsets that grew implausible only after the sample.
func (c *chooser) OffsetNotes(maxOffset int64) []string {
	if maxOffset < implausibleOffset || c.units.Offset != 0 || c.first.units.Offset <= 1 {
		return nil
	}
	return []string{fmt.Sprintf("offsets reach %d TiB; if they are bytes, give --unit offset=bytes", maxOffset>>40)}
}
