package workload

import (
	"errors"
	"io"
	"sync"

	"github.com/womfs/womfs/blockdev/experiment/internal/spool"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
	"github.com/womfs/womfs/internal/groups"
	"github.com/womfs/womfs/internal/tally"
)

// The fields of a spooled request.
const (
	fieldStep = iota
	// fieldGap is the time since the request before.
	fieldGap
	fieldOffset
	fieldLength
	// Until the gaps are closed, a request has a device. Afterwards, a request that
	// is no write has the length of its parts in the footprint.
	fieldDevice
	fieldInside
	// fieldStretches takes the device's place in a read. So many records follow the read, each
	// a stretch of unwritten blocks, with the first block in fieldOffset and the count of blocks in fieldLength.
	fieldStretches = fieldDevice
	// fieldGroup takes the place of fieldInside in a write.
	fieldGroup = fieldInside
)

// Replay is a trace as a load. It spools the requests, so a trace of any
// length replays quickly and in bounded memory.
type Replay struct {
	trace.Summary
	// Overwrites is the share of a pass's writes of a block that follow another write of the same block in the pass.
	Overwrites float64
	// ByFile has a pass's writes, if the trace is a mount's recording.
	ByFile tally.Tally
	// ByGroup has a pass's writes by group, for any trace.
	ByGroup tally.Tally

	groups          traceGroups
	setUp, requests spool.Spool
	// blocks counts the blocks of the footprint, and blockWrites counts a pass's writes of a block.
	blocks, blockWrites int64
	// Addresses returns the number that each block of the footprint has in the trace, in the numbering that a read of an unwritten block uses.
	Addresses func() []int64
}

// ReadTrace reads a trace, and closes the gaps between the blocks that it writes.
func ReadTrace(source trace.Source) (*Replay, error) {
	var raw spool.Spool
	err := source.Validate()
	if err != nil {
		return nil, err
	}
	rules, _ := groups.ParseRules(source.Groups) // the rules have been validated
	r := &Replay{groups: newTraceGroups(rules)}
	if err := errors.Join(r.read(source, &raw), raw.Close()); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Replay) read(source trace.Source, raw *spool.Spool) error {
	passStart, err := r.scanAll(source, raw)
	if err != nil {
		return err
	}
	setUp := func() *spool.Reader { return raw.Reader(0, passStart) }
	pass := func() *spool.Reader { return raw.Reader(passStart, raw.End()) }
	written := newFootprint()
	if err := eachBatch(pass(), written.addWrites); err != nil {
		return err
	}
	written.compact()
	r.Overwrites = float64(written.writes-written.blocks) / float64(max(written.writes, 1))
	r.blockWrites = written.writes
	if passStart > 0 {
		// What the set-up has deleted again is no part of the data.
		written = newFootprint()
		if err := errors.Join(eachBatch(setUp(), written.follow), eachBatch(pass(), written.addWrites)); err != nil {
			return err
		}
		written.compact()
	}
	r.blocks = written.blocks
	r.Addresses = sync.OnceValue(written.addresses)
	if err := eachBatch(setUp(), func(batch []spool.Record) error { return r.appendSetUp(batch, written) }); err != nil {
		return err
	}
	return eachBatch(pass(), func(batch []spool.Record) error { return r.appendCompacted(batch, written) })
}

// addWrites marks the blocks that some requests write.
func (f *footprint) addWrites(batch []spool.Record) error {
	for i := range batch {
		if q := &batch[i]; step(q[fieldStep]).op() == trace.Write && q[fieldLength] > 0 {
			f.add(int(q[fieldDevice]), int64(q[fieldOffset]), int64(q[fieldLength]))
		}
	}
	return nil
}

// follow marks the blocks that some requests write, and unmarks the blocks that the requests trim.
func (f *footprint) follow(batch []spool.Record) error {
	for i, q := range batch {
		if step(q[fieldStep]).op() == trace.Trim {
			f.remove(int(q[fieldDevice]), int64(q[fieldOffset]), int64(q[fieldLength]))
		} else if err := f.addWrites(batch[i:][:1]); err != nil {
			return err
		}
	}
	return nil
}

// appendSetUp keeps the parts of the writes and the trims that lie in the footprint.
func (r *Replay) appendSetUp(batch []spool.Record, written *footprint) error {
	for _, q := range batch {
		op := step(q[fieldStep]).op()
		offset, inside := written.resolve(int(q[fieldDevice]), int64(q[fieldOffset]), int64(q[fieldLength]))
		if op == trace.Read || inside == 0 {
			continue
		}
		kept := spool.Record{fieldStep: uint64(op), fieldOffset: uint64(offset), fieldLength: uint64(inside), fieldInside: uint64(inside)}
		if op == trace.Write {
			kept[fieldGroup] = r.groups.numbers[q[fieldGroup]]
		}
		err := r.setUp.Append(&kept)
		if err != nil {
			return err
		}
	}
	return nil
}

const batchRecords = 256

// eachBatch passes on records in batches. A loop over a batch has little but
// look-ups in it, so the processor waits for several cache misses at once.
func eachBatch(in *spool.Reader, visit func([]spool.Record) error) error {
	batch := make([]spool.Record, batchRecords)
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
		if step(q[fieldStep]).op() == trace.Write {
			offsets[i] = written.position(device, offset)
			insides[i] = int64(r.groups.numbers[q[fieldGroup]])
		} else {
			offsets[i], insides[i] = written.resolve(device, offset, int64(q[fieldLength]))
		}
	}
	var unwritten []stretch
	for i := range batch {
		q := &batch[i]
		device, length := int(q[fieldDevice]), int64(q[fieldLength])
		unwritten = unwritten[:0]
		if step(q[fieldStep]).op() == trace.Read && insides[i] < length {
			unwritten = written.appendUnwritten(unwritten, device, int64(q[fieldOffset]), length)
		}
		q[fieldOffset], q[fieldInside], q[fieldStretches] = uint64(offsets[i]), uint64(insides[i]), uint64(len(unwritten))
		if err := r.requests.Append(q); err != nil {
			return err
		}
		for _, s := range unwritten {
			first := address(device, s.first)
			if err := r.requests.Append(&spool.Record{fieldOffset: uint64(first), fieldLength: uint64(s.count)}); err != nil {
				return err
			}
		}
	}
	return nil
}

// Turnover is how many times a pass writes the footprint.
func (r *Replay) Turnover() float64 { return float64(r.blockWrites) / float64(max(r.blocks, 1)) }

// Close frees the temporary files.
func (r *Replay) Close() error { return errors.Join(r.setUp.Close(), r.requests.Close()) }

// Name implements Load.
func (r *Replay) Name() string { return "trace:" + r.Format }

// Footprint implements Load.
func (r *Replay) Footprint() int64 { return r.blocks * blockSize }

// Memory implements Load. A trace is in memory already.
func (r *Replay) Memory() int64 { return 0 }

// PassBytes implements Load.
func (r *Replay) PassBytes() int64 { return r.BytesWritten }
