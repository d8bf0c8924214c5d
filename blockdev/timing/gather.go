package timing

import "time"

type operationKind uint8

const (
	readOp operationKind = iota
	loadOp
	programOp
	flushOp
	relocateOp
	eraseOp
)

// operation is one call that charges a request.
type operation struct {
	kind    operationKind
	block   int   // the erase block that is read or erased
	mode    *mode // that block's
	program program
}

// notYet is what Read and Load return for a gathered request, and with a controller.
const notYet time.Duration = -1

// Gather returns a request whose operations are only noted until [Model.Submit]. Threads that
// serve requests side by side overtake each other, and that would pass for time on the chip.
//
// What Load returns for such a request is good only as the After of its next Program.
func Gather(arrival time.Duration) *Request {
	return &Request{Arrival: arrival, gathered: new([]operation)}
}

// Submit charges all the operations of a request from [Gather] at once. If it was overtaken,
// its Arrival moves up to that of the request before it.
func (m *Model) Submit(r *Request) {
	if r.gathered == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	operations := *r.gathered
	r.Arrival = max(r.Arrival, m.now)
	r.gathered = nil
	var loaded time.Duration
	for i := range operations {
		op := &operations[i]
		if op.program.After == notYet {
			op.program.After = loaded
		}
		loaded = m.serve(r, op)
	}
}

func (m *Model) charge(r *Request, op operation) time.Duration {
	op.mode = m.mode
	if r.gathered != nil {
		*r.gathered = append(*r.gathered, op)
		return notYet
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.serve(r, &op)
}
