package workload

import (
	"errors"
	"io"
	"time"

	"github.com/womfs/womfs/blockdev/experiment/internal/spool"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
)

// Timed is a Target that follows a trace's clock.
type Timed interface {
	// Arrive comes before each request of a replay, with its time since the
	// first request of the pass. The time never falls, and ends at the trace's Duration.
	// The time means nothing if the trace has a TimeErr.
	Arrive(time.Duration)
	// ReadUnwritten is told of neighbouring blocks that a request reads and the trace never
	// writes. Such blocks lie outside the footprint, and have the same numbers at every read.
	ReadUnwritten(first, count int64) error
}

// Start implements Load. Every pass is the same replay.
func (r *Replay) Start(_, _ uint64) func(Target) error {
	return func(target Target) error { return play(&r.requests, target) }
}

// PlaySetUp makes the requests that came before a recording's last reset. Other traces have none.
func (r *Replay) PlaySetUp(target Target) error { return play(&r.setUp, target) }

func play(requests *spool.Spool, target Target) error {
	var (
		q   spool.Record
		now time.Duration
		// within says that the previous request was continued, so the current request is a further part of the same request of the host.
		within bool
	)
	timed, _ := target.(Timed)
	for in := (&lookahead{in: requests.Reader(0, requests.End()), target: target}); ; {
		if err := in.Next(&q); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		now += time.Duration(q[fieldGap])
		if timed != nil && !within {
			timed.Arrive(now)
		}
		if err := readUnwritten(in, q[fieldStretches], timed); err != nil {
			return err
		}
		if err := apply(&q, target); err != nil {
			return err
		}
		s := step(q[fieldStep])
		within = s&continued != 0
		if !within {
			target.Count(s.counts(q[fieldLength]))
		}
	}
}

// readUnwritten takes the records that follow a read. The target may be nil.
func readUnwritten(in *lookahead, stretches uint64, target Timed) error {
	var s spool.Record
	for range stretches {
		err := in.Next(&s)
		if err == nil && target != nil {
			err = target.ReadUnwritten(int64(s[fieldOffset]), int64(s[fieldLength]))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// apply makes a request with at most one call.
func apply(q *spool.Record, target Target) error {
	offset, length, inside := int64(q[fieldOffset]), int64(q[fieldLength]), int64(q[fieldInside])
	switch op := step(q[fieldStep]).op(); {
	case op == trace.Write && length > 0:
		return target.Write(int(q[fieldGroup]), offset, length)
	case op == trace.Read && inside > 0:
		return target.Read(offset, inside)
	case op == trace.Trim && inside > 0:
		return target.Trim(offset, inside)
	}
	return nil
}
