package timing

import (
	"math"
	"sync"
	"time"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/nand"
)

// Request is one read or write of the host. Set Arrival, pass it to the operations
// that serve it, and End is when the slowest of them is done, once that is known. Requests must come in order of arrival,
// one at a time. A caller that serves several at once takes them from [Gather].
type Request struct {
	Arrival, End time.Duration
	Write        bool
	Bytes        int64
	// Idle marks a round of the work that the chip does by itself. It is in the figures only if a request of the host follows it.
	Idle bool

	gathered *[]operation // nil if operations are charged at once
	job      *job         // with a controller, from its first operation
	begun    bool         // without one, from then
	spent    spent        // by its slowest operation
}

// spent is where the time of an operation went. The rest of it was a wait for the host's other requests.
type spent struct {
	// onChip is the time for which its own request held its die, and collection that for which garbage collection did.
	onChip, collection time.Duration
}

// endsWith notes an operation that the request waits for.
func (r *Request) endsWith(end time.Duration, s spent) {
	if end >= r.End {
		r.End = end
		r.spent = s
	}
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

type clocks struct {
	params Params // on all the chip's levels
	levels int
	slots  int // of the write buffer

	mu       sync.Mutex
	now      time.Duration   // the latest arrival, or a later event of the controller
	arrived  time.Duration   // the latest arrival
	answered time.Duration   // the latest end of a request
	dies     []time.Duration // when each ends the last operation that it has begun or booked
	latest   time.Duration   // of those
	channels []channel
	shortest time.Duration // of the transfers so far
	// The controller serves, unless it is nil.
	bookings   bookings
	controller *controller
	idling     bool // the last to arrive was a round of idle work
	watcher    func(r *Request, counted bool)
	tally      tally
}

// New returns the model of an idle chip.
func New(params Params, g nand.Geometry) (*Model, error) {
	err := params.Validate()
	if err != nil {
		return nil, err
	}
	m := &Model{clocks: &clocks{
		params: params, levels: g.Levels, slots: int(params.WriteBuffer / balance.BlockSize), shortest: math.MaxInt64,
		dies: make([]time.Duration, g.AllDies()), channels: make([]channel, max(g.Channels, 1)),
	}}
	m.bookings = bookings{clocks: m.clocks, ledgers: make([]ledger, g.AllDies())}
	if params.Scheduler == ReadsFirst || params.Scheduler == Suspend {
		m.controller = &controller{clocks: m.clocks, queues: make([]dieQueues, g.AllDies())}
	}
	m.Reset()
	return m.InMode(g.Base().Levels, g.WordlineCells), nil
}

// Params returns what the model was made with, and the times of its mode's own levels if those differ.
func (m *Model) Params() Params { return m.mode.params }

// Read charges a request for reading a wordline of an erase block, and returns when that is done.
// Unless the scheduler is [Arrival], that is good only as the After of the request's next Program.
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

// serve passes an operation on. For a read or a load, it returns when the data is ready, or notYet.
func (c *clocks) serve(r *Request, op *operation) time.Duration {
	c.arrive(r)
	if c.controller != nil {
		c.controller.add(r.job, op)
		return notYet
	}
	return c.bookings.add(r, op)
}

// arrive brings the model to a request's arrival.
func (c *clocks) arrive(r *Request) {
	r.End = max(r.End, r.Arrival)
	if r.Idle || c.idling || r.Arrival < c.tally.start {
		c.noteIdling(r)
	}
	c.arrived = max(c.arrived, r.Arrival)
	switch {
	case c.controller == nil:
		c.bookings.arrive(r)
	case r.job == nil:
		r.job = c.controller.arrive(r.Arrival)
	}
}

func (c *clocks) dieOf(block int) int {
	if len(c.dies) == 1 { // spares the common chip a division
		return 0
	}
	return block % len(c.dies)
}

// carry moves a wordline over a die's channel, and returns when that is done.
func (c *clocks) carry(die int, ready, transfer time.Duration) time.Duration {
	if transfer == 0 {
		return ready
	}
	c.shortest = min(c.shortest, transfer)
	return c.channels[die%len(c.channels)].book(c.now, ready, transfer, c.shortest)
}

// hold notes that a die is busy until some time.
func (c *clocks) hold(die int, end time.Duration) {
	c.dies[die] = end
	c.latest = max(c.latest, end)
}
