package synclog

import "github.com/womfs/womfs/blockdev/nand"

// Contents is what a log has on one base.
type Contents struct {
	// Records are those before the first that is missing or not whole.
	Records []Record
	base    nand.Stamp
	begun   int // the last record that has left any trace
	// last is the pages of the last of Records, which start at lastAt.
	last   []byte
	lastAt int
	// nextBytes is the room of the record after them, as far as its first page tells.
	nextBytes int
}

// Parse reads a whole log. The records are parts of it.
func Parse(log []byte, base nand.Stamp) Contents {
	c := Contents{base: base}
	for at := 0; at+leastRecordBytes <= len(log); at += len(c.last) {
		record, whole := decode(log[at:], base, len(c.Records)+1)
		if !whole {
			c.nextBytes = claimedBytes(log[at:], base)
			break
		}
		c.Records = append(c.Records, record)
		c.last = log[at:][:record.storedBytes()]
		c.lastAt = at
	}
	for page := 0; page < len(log); page += pageBytes {
		for _, at := range []int{page, page + pageBytes - markBytes} {
			m, found := decodeMark(log[at:], base)
			if found {
				c.begun = max(c.begun, int(m.sequence))
			}
		}
	}
	return c
}

// Stamp names the checkpoint that the records lead to.
func (c Contents) Stamp() nand.Stamp { return stampOf(c.base, len(c.Records)) }

// Committed returns the last checkpoint that the log shows to have been durable, if it shows any. If that is past Stamp, it is damaged.
func (c Contents) Committed() (stamp nand.Stamp, shown bool) {
	return stampOf(c.base, max(len(c.Records), c.begun-1)), c.begun > 0
}

// Torn reports whether one record was begun after Records, and no more.
func (c Contents) Torn() bool { return c.begun == len(c.Records)+1 }

// Next returns where the record after Records would lie. Whatever hides that one can hide any number.
func (c Contents) Next() (start, end int64) {
	start = int64(c.lastAt + len(c.last))
	return start, start + int64(c.nextBytes)
}

// MakeDurable writes the last record again. If its sync failed or was cut short, it may be in the host's cache alone.
func (c Contents) MakeDurable(chip *nand.Chip) error {
	return chip.WriteLog(c.last, int64(c.lastAt), nand.Stamp{})
}
