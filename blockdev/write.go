package blockdev

import (
	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/nand"
)

// WriteAt implements io.WriterAt within the capacity. It programs every block
// that p touches, changed or not, and reads first those that p covers in part.
// After ErrCheckpoint, take one and write the rest.
func (d *Device) WriteAt(p []byte, offset int64) (n int, err error) {
	if err := d.checkRange(offset, int64(len(p))); err != nil {
		return 0, err
	}
	b := d.batches.Get().(*batch)
	defer d.batches.Put(b)
	for n < len(p) && err == nil {
		var done int
		var full bool
		if done, full, err = d.writeBatch(b, p[n:], offset+int64(n)); full {
			err = d.makeRoom()
		}
		n += done
	}
	if !d.config.CallerCounts && n > 0 {
		host := Host{BytesWritten: uint64(n)}
		if err == nil {
			host.Writes = 1
		}
		d.CountHost(host)
	}
	return n, err
}

// writeBatch places the leading blocks of a write in order, programs them in
// parallel, and enters them in the map in order. It reports whether it ran out of wordlines.
func (d *Device) writeBatch(b *batch, p []byte, offset int64) (n int, full bool, err error) {
	most := batchBlocks
	if d.config.Policy.BitlineLimit > 0 {
		most = 1
		d.bitlines.Lock()
		defer d.bitlines.Unlock()
	}
	b.cut(p, offset, most)
	defer d.ranges.unlock(b.lock(&d.ranges, exclusive))
	if err := d.mergeEdges(b, p, offset); err != nil {
		return 0, false, err
	}
	if full, err = d.placeBatch(b); err != nil {
		return 0, false, err
	}
	d.execute(b)

	d.mu.Lock()
	defer d.mu.Unlock()
	unbroken := true // the caller writes again from the first program that failed
	for i := range b.count {
		op := &b.ops[i]
		d.table.Settle(&op.Program)
		d.countCells(op)
		if unbroken = unbroken && !op.Failed; unbroken {
			part, _ := b.part(i, p, offset)
			n += len(part)
		}
	}
	return n, full, nil
}

// mergeEdges lays the new bytes over the old ones in the blocks that are written in part.
func (d *Device) mergeEdges(b *batch, p []byte, offset int64) error {
	for i := 0; i < b.count; i += max(1, b.count-1) {
		part, within := b.part(i, p, offset)
		if len(part) == BlockSize {
			continue
		}
		op := &b.ops[i]
		op.Wordline = d.table.Locate(op.Block)
		if d.read(op); !op.Failed {
			copy(op.data[within:], part)
		} else if i == 0 {
			return d.damaged(op)
		} else {
			b.count-- // the next batch starts with it, and fails
		}
	}
	return nil
}

// placeBatch gives each operation a wordline, and cuts the batch where they run out.
func (d *Device) placeBatch(b *batch) (full bool, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.sealed {
		return false, ErrCheckpoint
	}
	for i := range b.count {
		p, ok := d.table.Choose(b.ops[i].Block)
		if !ok {
			b.count = i
			return true, nil
		}
		b.ops[i].Program = p
	}
	return false, nil
}

// program encodes a block into next, measures those cells, and gives them to
// the chip. It fails, with the wordline unchanged, only where its cells are damaged.
func (d *Device) program(op *operation, next []byte) {
	w := int(op.Wordline)
	if op.Failed = d.code.Encode(next, d.chip.Cells(w), op.data, op.Write) != nil; op.Failed {
		return
	}
	op.figures = balance.Measure(next, d.code.Levels())
	op.Low, op.High = op.figures.Low, op.figures.High
	spare := nand.Spare{Generation: op.Write, Low: op.Low, High: op.High, Owner: op.Block}
	if op.Failed = d.chip.Program(w, next, spare) != nil; !op.Failed && d.sums != nil {
		d.sums[op.Block] = d.chip.Checksum(w)
	}
}

// countCells counts what only the cells of a program can tell.
func (d *Device) countCells(op *operation) {
	if !op.Failed {
		d.table.Counters.CountDifferences(op.figures.Differences[:op.High-op.Low+1])
	}
}
