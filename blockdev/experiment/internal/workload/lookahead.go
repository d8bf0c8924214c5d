package workload

import (
	"github.com/womfs/womfs/blockdev/experiment/internal/spool"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
)

// lookahead reads a replay's records in batches, and tells its target of each batch's writes.
type lookahead struct {
	in     *spool.Reader
	target Target

	records     [ahead]spool.Record
	blocks      [ahead]int64
	next, count int
	// err ended the batch, and is returned once the batch's records are used up.
	err error
}

// Next reads one record, as the Next of a spool.Reader does.
func (l *lookahead) Next(q *spool.Record) error {
	if l.next == l.count && l.err == nil {
		l.fill()
	}
	if l.next == l.count {
		return l.err
	}
	*q = l.records[l.next]
	l.next++
	return nil
}

func (l *lookahead) fill() {
	blocks := l.blocks[:0]
	l.next = 0
	for l.count = 0; l.count < ahead; l.count++ {
		q := &l.records[l.count]
		l.err = l.in.Next(q)
		if l.err != nil {
			break
		}
		if step(q[fieldStep]).op() == trace.Write {
			blocks = append(blocks, int64(q[fieldOffset]/blockSize))
		}
	}
	expect(l.target, blocks)
}
