package blockdev

import (
	"fmt"

	"github.com/womfs/womfs/blockdev/internal/ftl"
)

// ReadAt implements io.ReaderAt within the capacity. It stops at the first
// damaged block, with an error that wraps ErrDamaged.
func (d *Device) ReadAt(p []byte, offset int64) (n int, err error) {
	if err := d.checkRange(offset, int64(len(p))); err != nil {
		return 0, err
	}
	b := d.batches.Get().(*batch)
	defer d.batches.Put(b)
	for n < len(p) && err == nil {
		var done int
		done, err = d.readBatch(b, p[n:], offset+int64(n))
		n += done
	}
	if !d.config.CallerCounts {
		d.CountHost(Host{BytesRead: uint64(n)})
	}
	return n, err
}

func (d *Device) readBatch(b *batch, p []byte, offset int64) (n int, err error) {
	b.cut(p, offset, batchBlocks)
	defer d.ranges.unlock(b.lock(&d.ranges, shared))
	for i := range b.count {
		b.ops[i].Wordline = d.table.Locate(b.ops[i].Block)
	}
	d.execute(b)
	for i := range b.count {
		if b.ops[i].Failed {
			return n, d.damaged(&b.ops[i])
		}
		part, within := b.part(i, p, offset)
		if len(part) < BlockSize {
			copy(part, b.ops[i].data[within:])
		}
		n += len(part)
	}
	return n, nil
}

// read decodes a wordline, if its checksum is right and it belongs to the block.
func (d *Device) read(op *operation) {
	if op.Wordline < 0 {
		clear(op.data)
		op.Failed = op.Wordline != ftl.Unmapped
		return
	}
	cells, spare, intact := d.chip.Read(int(op.Wordline))
	op.Failed = !intact || spare.Owner != op.Block || !d.expected(op.Block, op.Wordline) || d.code.Decode(op.data, cells) != nil
}

// damaged records a failed read and returns its error.
func (d *Device) damaged(op *operation) error {
	if op.Wordline >= 0 {
		d.mu.Lock()
		d.table.UseUp(op.Wordline)
		d.mu.Unlock()
	}
	return fmt.Errorf("read block %d: %w", op.Block, ErrDamaged)
}
