package workload

import (
	"errors"
	"io"
	"time"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/spool"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
)

// Timed is a Target that follows a trace's clock.
type Timed interface {
	// Arrive comes before each request of a replay, with its time since the
	// first of the pass. That never falls, and ends at the trace's Duration.
	// It means nothing if the trace has a TimeErr.
	Arrive(time.Duration)
	// ReadUnwritten is told of neighbouring blocks that a request reads and the trace never
	// writes. They lie outside the footprint, and have the same numbers at every read.
	ReadUnwritten(first, count int64)
}

// The fields of a spooled request.
const (
	fieldOp = iota
	// fieldGap is the time since the request before.
	fieldGap
	fieldOffset
	fieldLength
	// Until the gaps are closed, a request has a device. After that, one that
	// is no write has the length of its parts in the footprint.
	fieldDevice
	fieldInside
	// fieldStretches takes the device's place in a read. So many records follow it, each
	// a stretch of unwritten blocks, with the first in fieldOffset and their count in fieldLength.
	fieldStretches = fieldDevice
)

// Replay is a trace as a load. It spools the requests, so a trace of any
// length replays quickly and in bounded memory.
type Replay struct {
	trace.Summary
	// Overwrites is the share of a pass's writes of a block that follow another of that block in the pass.
	Overwrites float64

	requests spool.Spool
	blocks   int64
}

// ReadTrace reads a trace, and closes the gaps between the blocks that it writes.
func ReadTrace(source trace.Source) (*Replay, error) {
	var raw spool.Spool
	r := new(Replay)
	if err := errors.Join(r.read(source, &raw), raw.Close()); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Replay) read(source trace.Source, raw *spool.Spool) (err error) {
	var last time.Duration
	r.Summary, err = trace.Scan(source, func(q trace.Request) error {
		gap := q.Time - last
		last = q.Time
		return raw.Append(&spool.Record{
			fieldOp: uint64(q.Op), fieldGap: uint64(gap), fieldOffset: uint64(q.Offset), fieldLength: uint64(q.Length), fieldDevice: uint64(q.Device),
		})
	})
	if err != nil {
		return err
	}
	written := footprint{chunks: map[uint64]*chunk{}}
	err = eachBatch(raw, func(batch []spool.Record) error {
		for i := range batch {
			if q := &batch[i]; trace.Op(q[fieldOp]) == trace.Write && q[fieldLength] > 0 {
				written.add(int(q[fieldDevice]), int64(q[fieldOffset]), int64(q[fieldLength]))
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	written.compact()
	r.blocks = written.blocks
	r.Overwrites = float64(written.writes-written.blocks) / float64(max(written.writes, 1))
	return eachBatch(raw, func(batch []spool.Record) error { return r.appendCompacted(batch, &written) })
}

const batchRecords = 256

// eachBatch passes on records in batches. A loop over one has little but
// look-ups in it, so the processor waits for several cache misses at once.
func eachBatch(s *spool.Spool, visit func([]spool.Record) error) error {
	in, batch := s.Reader(0, s.End()), make([]spool.Record, batchRecords)
	for {
		for i := range batch {
			if err := in.Next(&batch[i]); errors.Is(err, io.EOF) {
				return visit(batch[:i])
			} else if err != nil {
				return err
			}
		}
		if err := visit(batch); err != nil {
			return err
		}
	}
}

func (r *Replay) appendCompacted(batch []spool.Record, written *footprint) error {
	var offsets, insides [batchRecords]int64
	for i := range batch {
		q := &batch[i]
		device, offset := int(q[fieldDevice]), int64(q[fieldOffset])
		if trace.Op(q[fieldOp]) == trace.Write {
			offsets[i] = written.position(device, offset)
		} else {
			offsets[i], insides[i] = written.resolve(device, offset, int64(q[fieldLength]))
		}
	}
	var unwritten []stretch
	for i := range batch {
		q := &batch[i]
		device, length := int(q[fieldDevice]), int64(q[fieldLength])
		unwritten = unwritten[:0]
		if trace.Op(q[fieldOp]) == trace.Read && insides[i] < length {
			unwritten = written.appendUnwritten(unwritten, device, int64(q[fieldOffset]), length)
		}
		q[fieldOffset], q[fieldInside], q[fieldStretches] = uint64(offsets[i]), uint64(insides[i]), uint64(len(unwritten))
		if err := r.requests.Append(q); err != nil {
			return err
		}
		for _, s := range unwritten {
			first := s.first + int64(device) // or the same offset of every device would share a die
			if err := r.requests.Append(&spool.Record{fieldOffset: uint64(first), fieldLength: uint64(s.count)}); err != nil {
				return err
			}
		}
	}
	return nil
}

// Close frees the temporary file.
func (r *Replay) Close() error { return r.requests.Close() }

// Name implements Load.
func (r *Replay) Name() string { return "trace:" + r.Format }

// Footprint implements Load.
func (r *Replay) Footprint() int64 { return r.blocks * blockSize }

// PassBytes implements Load.
func (r *Replay) PassBytes() int64 { return r.BytesWritten }

// Start implements Load. Every pass is the same replay.
func (r *Replay) Start(_, _ uint64) func(Target) error {
	return func(target Target) error {
		var (
			q   spool.Record
			now time.Duration
		)
		timed, _ := target.(Timed)
		for in := r.requests.Reader(0, r.requests.End()); ; {
			if err := in.Next(&q); errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			if timed != nil {
				now += time.Duration(q[fieldGap])
				timed.Arrive(now)
			}
			if err := readUnwritten(in, q[fieldStretches], timed); err != nil {
				return err
			}
			if err := apply(&q, target); err != nil {
				return err
			}
		}
	}
}

// readUnwritten takes the records that follow a read. The target may be nil.
func readUnwritten(in *spool.Reader, stretches uint64, target Timed) error {
	var s spool.Record
	for range stretches {
		if err := in.Next(&s); err != nil {
			return err
		}
		if target != nil {
			target.ReadUnwritten(int64(s[fieldOffset]), int64(s[fieldLength]))
		}
	}
	return nil
}

// apply makes a request with at most one call, and then counts it.
func apply(q *spool.Record, target Target) (err error) {
	var host blockdev.Host
	offset, length, inside := int64(q[fieldOffset]), q[fieldLength], int64(q[fieldInside])
	switch trace.Op(q[fieldOp]) {
	case trace.Write:
		host.Writes, host.BytesWritten = 1, length
		if length > 0 {
			err = target.Write(offset, int64(length))
		}
	case trace.Read:
		host.BytesRead = length
		if inside > 0 {
			err = target.Read(offset, inside)
		}
	case trace.Trim:
		host.BytesTrimmed = length
		if inside > 0 {
			err = target.Trim(offset, inside)
		}
	}
	if err == nil {
		target.Count(host)
	}
	return err
}
