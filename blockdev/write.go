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
			err = d.makeRoom(b)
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
	if d.policy.BitlineLimit > 0 {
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
		kind := &d.counters.Reused
		if op.wordline == d.blockMap[op.block] {
			kind = &d.counters.InPlace
		} else if op.write == 1 {
			kind = &d.counters.Fresh
		}
		d.clock++
		if unbroken = d.settle(op, kind) && unbroken; unbroken {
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
		op.wordline = d.blockMap[op.block]
		if d.read(op); !op.failed {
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
		op := &b.ops[i]
		var ok bool
		if op.wordline, ok = d.choose(op.block); !ok {
			b.count = i
			return true, nil
		}
		op.write = int(d.wordlines[op.wordline].generation) + 1
	}
	return false, nil
}

// program encodes a block into next, measures those cells, and gives them to
// the chip. It fails, with the wordline unchanged, only where its cells are damaged.
func (d *Device) program(op *operation, next []byte) {
	w := int(op.wordline)
	if op.failed = d.code.Encode(next, d.chip.Cells(w), op.data, op.write) != nil; op.failed {
		return
	}
	op.figures = balance.Measure(next, d.code.Levels())
	spare := nand.Spare{Generation: op.write, Low: op.figures.Low, High: op.figures.High, Owner: op.block}
	op.failed = d.chip.Program(w, next, spare) != nil
}

// settle enters a program in the table and counts it as kind, or retires the wordline if it failed.
func (t *table) settle(op *operation, kind *uint64) (ok bool) {
	w := op.wordline
	if op.failed {
		t.retire(w)
		return false
	}
	line := &t.wordlines[w]
	line.generation, line.low, line.high = uint8(op.write), uint8(op.figures.Low), uint8(op.figures.High)
	t.touchedBlocks.add(int(w / t.perBlock))
	t.remap(op.block, w)
	t.reconsiderNeighbours(w)
	*kind++
	t.counters.countProgram(op.write, &op.figures, t.bitlineImbalance(w, op.figures.High))
	return true
}
