package blockdev

import (
	"cmp"
	"sync"

	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/timing"
)

// WriteAt implements io.WriterAt within the capacity. It programs every block
// that p touches, changed or not, and first reads the blocks that p covers in part.
// After ErrCheckpoint, take a checkpoint and write the rest.
func (d *Device) WriteAt(p []byte, offset int64) (n int, err error) {
	if err := d.checkRange(offset, int64(len(p))); err != nil {
		return 0, err
	}
	b := d.takeBatch()
	defer d.batches.Put(b)
	r := d.ownRequest(b, true)
	n, err = d.writeAll(b, r, p, offset)
	if n > 0 {
		host := Host{BytesWritten: uint64(n)}
		if err == nil {
			host.Writes = 1
		}
		d.finishOwn(r, host)
	}
	return n, err
}

// WriteFor is WriteAt as part of a request that the caller counts. The timing
// model charges the request, unless r is nil.
func (d *Device) WriteFor(r *timing.Request, p []byte, offset int64) (n int, err error) {
	return d.WriteIn(placement.NoGroup, r, p, offset)
}

// WriteIn is WriteFor with data of a group.
func (d *Device) WriteIn(group int, r *timing.Request, p []byte, offset int64) (n int, err error) {
	if err := d.checkWrite(group, offset, int64(len(p))); err != nil {
		return 0, err
	}
	b := d.takeBatch()
	b.group = group
	defer d.batches.Put(b)
	return d.writeAll(b, r, p, offset)
}

func (d *Device) writeAll(b *batch, r *timing.Request, p []byte, offset int64) (n int, err error) {
	b.inRuns = len(p) >= leastBytesInRuns && d.chip.PrefersRuns()
	for n < len(p) && err == nil {
		var done int
		var full bool
		done, full, err = d.writeBatch(b, r, p[n:], offset+int64(n))
		if full && err == nil {
			err = d.makeRoom(r)
		}
		n += done
	}
	return n, err
}

// writeBatch places the leading blocks of a write in order, programs them in
// parallel, and enters them in the map in order. It reports whether it ran out of wordlines.
func (d *Device) writeBatch(b *batch, r *timing.Request, p []byte, offset int64) (n int, full bool, err error) {
	b.cut(p, offset)
	defer d.ranges.unlock(b.lock(&d.ranges, exclusive))
	if err := d.mergeEdges(b, p, offset); err != nil {
		return 0, false, err
	}
	full, err = d.placeBatch(b)
	if err != nil {
		return 0, false, err
	}
	d.execute(b)

	d.mu.Lock()
	defer d.mu.Unlock()
	if d.config.Policy.BitlineLimit > 0 {
		d.order.await(b.turn)
	}
	unbroken := true // the caller writes again from the first program that failed
	for i := range b.count {
		op := &b.ops[i]
		if !op.done {
			d.meter.Program(r, &op.Program, op.merged, op.rise)
			d.table.Settle(&op.Program)
			err = cmp.Or(err, d.countCells(op))
		}
		unbroken = unbroken && !op.Failed
		if unbroken {
			part, _ := b.part(i, p, offset)
			n += len(part)
		} else if !op.Failed && !op.done {
			b.ahead = append(b.ahead, op.Block)
		}
	}
	return n, full, err
}

// mergeEdges lays the new bytes over the old bytes in the blocks that are written in part.
func (d *Device) mergeEdges(b *batch, p []byte, offset int64) error {
	for i := 0; i < b.count; i += max(1, b.count-1) {
		part, within := b.part(i, p, offset)
		if len(part) == BlockSize || b.ops[i].done {
			continue
		}
		op := &b.ops[i]
		op.Wordline = d.table.Locate(op.Block)
		op.merged = op.Wordline
		d.read(op)
		switch {
		case !op.Failed:
			copy(op.data[within:], part)
		case i == 0:
			return d.damaged(op)
		default:
			b.count-- // the next batch starts with the damaged block, and reports the damage
		}
	}
	return nil
}

// placeBatch gives each operation a wordline, and cuts the batch where the wordlines run out, or where an operation must wait for earlier programs.
func (d *Device) placeBatch(b *batch) (full bool, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.sealed {
		return false, ErrCheckpoint
	}
	b.turn = d.order.next()
	for i := range b.count {
		if b.ops[i].done {
			continue
		}
		if d.table.AwaitsNeighbour(b.ops[i].Block) {
			b.count = i
			break
		}
		d.setGroup(b.ops[i].Block, b.group)
		if !d.table.Choose(&b.ops[i].Program) {
			b.count = i
			return true, nil
		}
	}
	return false, nil
}

// settlingOrder has batches enter the map in the order in which they were placed, which a bitline limit counts on.
// The batches' programs still run side by side. The device's mutex guards the order.
type settlingOrder struct {
	placed, settled uint64
	turned          sync.Cond
}

func (o *settlingOrder) next() (turn uint64) {
	o.placed++
	return o.placed
}

// await returns once the earlier batches are settled. Later batches go on when the caller lets go of the mutex.
func (o *settlingOrder) await(turn uint64) {
	for o.settled+1 != turn {
		o.turned.Wait()
	}
	o.settled = turn
	o.turned.Broadcast()
}
