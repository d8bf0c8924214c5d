package timing

import (
	"time"

	"github.com/womfs/womfs/blockdev/internal/agenda"
)

// mostMoving bounds the memory under a backlog.
const mostMoving = 1 << 18

// bookings serve in order of arrival. Nothing can overtake an operation, so each gets its time as it is added.
type bookings struct {
	*clocks
	ledgers []ledger // by die
	// request numbers the one that is being served, and loaded is where the time of its last load went.
	request uint64
	loaded  spent
	// buffer has when each block in the write buffer will have left it. The last write had room there at admitted, from left.
	buffer   agenda.Agenda[buffered]
	admitted time.Duration
	left     buffered
	flushed  time.Duration          // when the write buffer will be empty
	moving   agenda.Agenda[program] // relocations, until they reach their die
}

// buffered is a write in the write buffer, with all the collection that its die had booked before it.
type buffered struct {
	die              int
	collectionBefore time.Duration
}

// user is who holds a die.
type user bool

const (
	host       user = false
	collection user = true
)

func (b *bookings) arrive(r *Request) {
	if !r.begun {
		r.begun = true
		b.request++
	}
	b.now = max(b.now, r.Arrival)
	b.finishMoves(b.now)
}

func (b *bookings) add(r *Request, op *operation) (ready time.Duration) {
	switch op.kind {
	case readOp:
		ready = b.read(op.block, op.mode, r.Arrival, host)
		r.endsWith(ready, b.spentOn(op.block))
	case loadOp:
		ready = b.read(op.block, op.mode, r.Arrival, host)
		b.loaded = b.spentOn(op.block)
	case programOp:
		r.endsWith(b.writeForHost(&op.program, r.Arrival))
	case flushOp:
		r.End = max(r.End, b.flushed)
	case relocateOp:
		b.relocate(op.block, op.mode, &op.program, r.Arrival)
	case eraseOp:
		die := b.dieOf(op.block)
		start := max(r.Arrival, b.dies[die])
		b.book(die, start, start+op.mode.params.Erase, erasing, collection)
	}
	return ready
}

// spentOn returns where the time of the request's last operation on an erase block's die went.
func (b *bookings) spentOn(block int) spent {
	l := &b.ledgers[b.dieOf(block)]
	return spent{l.onChip, l.collectionAfter(b.now)}
}

// writeForHost returns when the host is answered: once the program is done, or has room in the write buffer.
func (b *bookings) writeForHost(p *program, arrival time.Duration) (time.Duration, spent) {
	if b.slots == 0 {
		return b.writeLoaded(p, arrival)
	}
	admitted := max(arrival, b.admitted) // two writes can leave at once, and the second's room is no earlier than the first's
	for b.buffer.Len() > 0 && (b.buffer.Next() <= admitted || b.buffer.Len() >= b.slots) {
		admitted = max(admitted, b.buffer.Next())
		b.left = b.buffer.Pop()
	}
	var wait spent
	if admitted > arrival {
		l := &b.ledgers[b.left.die]
		wait.collection = max(l.collectionAfter(b.now)-(l.ever-b.left.collectionBefore), 0)
	}
	end, _ := b.writeLoaded(p, admitted)
	die := b.dieOf(p.Block)
	b.buffer.Add(end, buffered{die, b.ledgers[die].ever})
	b.admitted = admitted
	b.flushed = max(b.flushed, end)
	return admitted, wait
}

// writeLoaded does not keep the die waiting for data from another: it would idle, and so would the dies that wait for its data.
func (b *bookings) writeLoaded(p *program, at time.Duration) (time.Duration, spent) {
	end := b.write(p, at, host)
	if p.After > 0 {
		own := p.mode.transfer + p.pulses()
		if p.After+own > end {
			return p.After + own, spent{b.loaded.onChip + own, b.loaded.collection}
		}
	}
	return end, b.spentOn(p.Block)
}

func (b *bookings) relocate(from int, mode *mode, p *program, at time.Duration) {
	ready := b.read(from, mode, at, collection)
	if b.dieOf(from) == b.dieOf(p.Block) {
		b.write(p, ready, collection)
	} else {
		b.moving.Add(ready, *p) // its die is free for others until then
	}
}

func (b *bookings) finishMoves(until time.Duration) {
	for b.moving.Len() > mostMoving || b.moving.Len() > 0 && b.moving.Next() <= until {
		ready := b.moving.Next()
		p := b.moving.Pop()
		b.write(&p, ready, collection)
	}
}

// read senses, then transfers.
func (b *bookings) read(block int, mode *mode, at time.Duration, by user) (end time.Duration) {
	die := b.dieOf(block)
	start := max(at, b.dies[die])
	end = b.carry(die, start+mode.sense, mode.transfer)
	b.book(die, start, end, reading, by)
	return end
}

// write reads the old cells if it must, transfers, then programs.
func (b *bookings) write(p *program, at time.Duration, by user) (end time.Duration) {
	if p.Rewrite {
		at = b.read(p.Block, p.mode, at, by)
	}
	die := b.dieOf(p.Block)
	start := max(at, b.dies[die])
	end = b.carry(die, start, p.mode.transfer) + p.pulses()
	b.book(die, start, end, programming, by)
	return end
}

func (b *bookings) book(die int, start, end time.Duration, with activity, by user) {
	b.hold(die, end)
	b.tally.addBusy(die, with, end-start)
	l := &b.ledgers[die]
	switch {
	case by == collection:
		l.addCollection(b.now, start, end)
	case l.request == b.request:
		l.onChip += end - start
	default:
		l.request = b.request
		l.onChip = end - start
	}
}
