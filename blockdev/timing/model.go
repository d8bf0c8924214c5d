package timing

import (
	"math"
	"sync"
	"time"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/internal/agenda"
	"github.com/womfs/womfs/blockdev/nand"
)

// mostMoving bounds the memory under a backlog.
const mostMoving = 1 << 18

// Request is one read or write of the host. Set Arrival, pass it to the operations
// that serve it, and End is when the slowest of them is done. Requests must come in order of arrival,
// one at a time. A caller that serves several at once takes them from [Gather].
type Request struct {
	Arrival, End time.Duration
	Write        bool
	Bytes        int64

	gathered *[]operation // nil if operations are charged at once
}

// Program describes the program of a wordline.
type Program struct {
	// Block is the erase block.
	Block int
	// Rewrite says that the wordline is not erased, so the encoder has to read it first.
	Rewrite bool
	// Rise is the most levels by which any cell rises. Only Params.Pulses needs it.
	Rise int
	// After is when the data is ready, if that is later than the request's arrival.
	After time.Duration
}

// Model has the clocks of one chip. It is safe for concurrent use.
type Model struct {
	*clocks
	// mode is that of the erase blocks which are read, programmed or erased through this Model.
	mode *mode
}

// mode is the times of one way to use an erase block.
type mode struct {
	params                   Params
	topLevel                 int
	sense, program, transfer time.Duration // for its wordlines
}

// program is a Program with the mode of its erase block.
type program struct {
	Program
	mode *mode
}

// InMode returns the same chip, for the erase blocks whose wordlines have so many cells on so many of its levels.
func (m *Model) InMode(levels, cells int) *Model {
	g := nand.Geometry{Levels: levels, WordlineCells: cells}
	params := m.params.onLevels(levels, m.levels)
	scaled := func(d time.Duration) time.Duration {
		return time.Duration(math.Round(float64(d) * float64(g.WordlineCells) / float64(g.RawCells())))
	}
	return &Model{m.clocks, &mode{params, levels - 1, scaled(params.Read), scaled(params.Program), scaled(params.Transfer)}}
}

type clocks struct {
	params Params // on all the chip's levels
	levels int

	mu       sync.Mutex
	now      time.Duration   // the latest arrival
	answered time.Duration   // the latest end of a request
	dies     []time.Duration // when each is next free
	channels []channel
	shortest time.Duration           // of the transfers so far
	buffer   agenda.Agenda[struct{}] // when each block in the write buffer will have left it
	flushed  time.Duration           // when the write buffer will be empty
	moving   agenda.Agenda[program]  // relocations, until they reach their die
	tally    tally
}

// New returns the model of an idle chip.
func New(params Params, g nand.Geometry) (*Model, error) {
	if err := params.Validate(); err != nil {
		return nil, err
	}
	m := &Model{clocks: &clocks{
		params: params, levels: g.Levels, shortest: math.MaxInt64,
		dies: make([]time.Duration, g.AllDies()), channels: make([]channel, max(g.Channels, 1)),
	}}
	m.Reset()
	return m.InMode(g.Base().Levels, g.WordlineCells), nil
}

// Params returns what the model was made with, and the times of its mode's own levels if those differ.
func (m *Model) Params() Params { return m.mode.params }

// Read charges a request for reading a wordline of an erase block, and returns when that is done.
func (m *Model) Read(r *Request, block int) time.Duration {
	return m.charge(r, operation{kind: readOp, block: block})
}

// Load is Read for a block that the request is about to write in part. A write buffer hides it from the request.
func (m *Model) Load(r *Request, block int) time.Duration {
	return m.charge(r, operation{kind: loadOp, block: block})
}

// Program charges a request for a program.
func (m *Model) Program(r *Request, p Program) {
	m.charge(r, operation{kind: programOp, program: program{p, m.mode}})
}

// Flush has a request wait for all that is in the write buffer.
func (m *Model) Flush(r *Request) {
	m.charge(r, operation{kind: flushOp})
}

// Relocate reads a wordline of one erase block and programs it into another, for the
// garbage collection that a request set off. The request waits only by finding its die busy.
func (m *Model) Relocate(r *Request, from int, p Program) { m.RelocateTo(m, r, from, p) }

// RelocateTo is Relocate into an erase block of another mode.
func (m *Model) RelocateTo(to *Model, r *Request, from int, p Program) {
	m.charge(r, operation{kind: relocateOp, block: from, program: program{p, to.mode}})
}

// Erase erases a block, for the garbage collection that a request set off.
func (m *Model) Erase(r *Request, block int) {
	m.charge(r, operation{kind: eraseOp, block: block})
}

// serve books an operation. For a read or a load, it returns when the data is ready.
func (m *Model) serve(r *Request, op operation) (ready time.Duration) {
	switch op.kind {
	case readOp:
		ready = m.read(op.block, op.mode, r.Arrival)
		r.End = max(r.End, ready)
	case loadOp:
		ready = m.read(op.block, op.mode, r.Arrival)
	case programOp:
		r.End = max(r.End, m.writeForHost(op.program, r.Arrival))
	case flushOp:
		r.End = max(r.End, m.flushed)
	case relocateOp:
		m.relocate(op.block, op.mode, op.program, r.Arrival)
	case eraseOp:
		die := op.block % len(m.dies)
		start := max(r.Arrival, m.dies[die])
		m.hold(die, start, start+op.mode.params.Erase, &m.tally.erasing)
	}
	return ready
}

// writeForHost returns when the host is answered: once the program is done, or has room in the write buffer.
func (m *Model) writeForHost(p program, arrival time.Duration) time.Duration {
	slots := int(m.params.WriteBuffer / balance.BlockSize)
	if slots == 0 {
		return m.write(p, arrival)
	}
	admitted := arrival
	for m.buffer.Len() > 0 && (m.buffer.Next() <= admitted || m.buffer.Len() >= slots) {
		admitted = max(admitted, m.buffer.Next())
		m.buffer.Pop()
	}
	end := m.write(p, admitted)
	m.buffer.Add(end, struct{}{})
	m.flushed = max(m.flushed, end)
	return admitted
}

func (m *Model) relocate(from int, mode *mode, p program, at time.Duration) {
	ready := m.read(from, mode, at)
	if from%len(m.dies) == p.Block%len(m.dies) {
		m.write(p, ready)
	} else {
		m.moving.Add(ready, p) // its die is free for others until then
	}
}

// arrive brings the model to a request's arrival.
func (m *Model) arrive(r *Request) {
	m.now = max(m.now, r.Arrival)
	r.End = max(r.End, r.Arrival)
	m.tally.start = min(m.tally.start, r.Arrival)
	m.finishMoves(m.now)
}

func (m *Model) finishMoves(until time.Duration) {
	for m.moving.Len() > mostMoving || m.moving.Len() > 0 && m.moving.Next() <= until {
		ready := m.moving.Next()
		m.write(m.moving.Pop(), ready)
	}
}

// read senses, then transfers.
func (m *Model) read(block int, mode *mode, at time.Duration) (end time.Duration) {
	die := block % len(m.dies)
	start := max(at, m.dies[die])
	return m.hold(die, start, m.carry(die, start+mode.sense, mode.transfer), &m.tally.reading)
}

// write reads the old cells if it must, transfers, then programs.
func (m *Model) write(p program, at time.Duration) (end time.Duration) {
	if p.Rewrite {
		at = m.read(p.Block, p.mode, at)
	}
	mode := p.mode
	die, pulses := p.Block%len(m.dies), mode.program
	if mode.params.Pulses {
		pulses = pulses * time.Duration(p.Rise) / time.Duration(mode.topLevel)
	}
	start := max(at, m.dies[die])
	end = m.hold(die, start, m.carry(die, start, mode.transfer)+pulses, &m.tally.programming)
	// The die is not kept waiting for data from another: it would idle, and so would the dies that wait for its data.
	return max(end, p.After+mode.transfer+pulses)
}

// carry moves a wordline over a die's channel, and returns when that is done.
func (m *Model) carry(die int, ready, transfer time.Duration) time.Duration {
	if transfer == 0 {
		return ready
	}
	m.shortest = min(m.shortest, transfer)
	return m.channels[die%len(m.channels)].book(m.now, ready, transfer, m.shortest)
}

func (m *Model) hold(die int, start, end time.Duration, busy *float64) time.Duration {
	m.dies[die] = end
	m.tally.busy[die] += end - start
	*busy += float64(end - start)
	return end
}
