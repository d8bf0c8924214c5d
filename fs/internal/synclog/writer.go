package synclog

import (
	"slices"

	"github.com/womfs/womfs/blockdev/nand"
)

// Writer appends to a chip's log. The zero value has room for nothing.
type Writer struct {
	chip     *nand.Chip
	base     nand.Stamp
	records  int
	at, size int64
	pages    []byte
}

// Restart empties the log. Badger must have base, durably, and the image every change before it.
func (w *Writer) Restart(chip *nand.Chip, base nand.Stamp) {
	*w = Writer{chip: chip, base: base, size: chip.LogBytes(), pages: w.pages}
}

// Stop takes no more records until Restart. The next would lack the changes of a checkpoint that went elsewhere.
func (w *Writer) Stop() { w.size = 0 }

// Fits reports whether the log has room for a record.
func (w *Writer) Fits(r Record) bool { return w.at+int64(r.storedBytes()) <= w.size }

// Append makes a record that fits durable, and returns the stamp of its checkpoint.
func (w *Writer) Append(r Record) (nand.Stamp, error) {
	w.pages = slices.Grow(w.pages[:0], r.storedBytes())[:r.storedBytes()]
	w.records++
	r.encode(w.pages, w.base, w.records)
	stamp := stampOf(w.base, w.records)
	err := w.chip.WriteLog(w.pages, w.at, stamp)
	w.at += int64(len(w.pages))
	return stamp, err
}
