package blockdev

import (
	"fmt"

	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/timing"
)

// ReadAt implements io.ReaderAt within the capacity. It stops at the first block
// that cannot be read, with an error that wraps ErrDamaged or ErrUncorrectable.
func (d *Device) ReadAt(p []byte, offset int64) (n int, err error) {
	if err := d.checkRange(offset, int64(len(p))); err != nil {
		return 0, err
	}
	b := d.takeBatch()
	defer d.batches.Put(b)
	r := d.ownRequest(b, false)
	n, err = d.readAll(b, r, p, offset)
	d.finishOwn(r, Host{BytesRead: uint64(n)})
	return n, err
}

// ReadFor is ReadAt as part of a request that the caller counts. The timing model
// charges the request, and the wear model draws errors. With a nil request, neither does.
func (d *Device) ReadFor(r *timing.Request, p []byte, offset int64) (n int, err error) {
	if err := d.checkRange(offset, int64(len(p))); err != nil {
		return 0, err
	}
	b := d.takeBatch()
	defer d.batches.Put(b)
	return d.readAll(b, r, p, offset)
}

func (d *Device) readAll(b *batch, r *timing.Request, p []byte, offset int64) (n int, err error) {
	for n < len(p) && err == nil {
		var done int
		done, err = d.readBatch(b, r, p[n:], offset+int64(n))
		n += done
	}
	return n, err
}

func (d *Device) readBatch(b *batch, r *timing.Request, p []byte, offset int64) (n int, err error) {
	b.cut(p, offset)
	defer d.ranges.unlock(b.lock(&d.ranges, shared))
	var errs errorCounts
	for i := range b.count {
		op := &b.ops[i]
		op.Wordline, op.errors = d.table.Locate(op.Block), errs
		if d.drawsErrors && r != nil && op.Wordline >= 0 {
			op.draw = d.draws.Add(1)
		}
	}
	if d.drawsErrors && d.config.bitlinesWear() {
		d.noteRises(b)
	}
	d.execute(b)
	for i := 0; i < b.count && err == nil; i++ {
		op := &b.ops[i]
		d.meter.Read(r, op.Wordline)
		errs.add(op.errors)
		switch {
		case op.Failed:
			err = d.damaged(op)
		case op.errors.Uncorrectable > 0:
			err = fmt.Errorf("read block %d: %w", op.Block, ErrUncorrectable)
		default:
			part, within := b.part(i, p, offset)
			n += len(part)
			if len(part) < BlockSize {
				copy(part, op.data[within:])
			}
		}
	}
	if errs.CellsRead > 0 {
		d.mu.Lock()
		d.counters.errors.add(errs)
		d.mu.Unlock()
	}
	return n, err
}

// read decodes a wordline, if the checksum is right and the wordline belongs to the block.
func (d *Device) read(op *operation) {
	if op.Wordline < 0 {
		clear(op.data)
		op.Failed = op.Wordline != ftl.Unmapped
		return
	}
	cells, spare, intact := d.chip.Read(int(op.Wordline))
	op.Low, op.High = spare.Low, spare.High
	op.Failed = !intact || spare.Owner != op.Block || !d.expected(op.Block, op.Wordline) || d.codeAt(op.Wordline).Decode(op.data, cells) != nil
}

// damaged records a failed read and returns its error.
func (d *Device) damaged(op *operation) error {
	if err := d.chip.Err(); err != nil { // the cells may be whole
		return fmt.Errorf("read block %d: %w", op.Block, err)
	}
	if op.Wordline >= 0 {
		d.mu.Lock()
		d.table.UseUp(op.Wordline)
		d.mu.Unlock()
	}
	return fmt.Errorf("read block %d: %w", op.Block, ErrDamaged)
}
