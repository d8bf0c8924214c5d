package workload

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/dustin/go-humanize"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/blockdev/experiment/internal/trace"
)

// Replay is a trace as a load. It keeps the parsed requests in a temporary
// file, so a trace of any length replays quickly and in bounded memory.
type Replay struct {
	trace.Summary
	requests   *os.File
	compaction compaction
	blocks     int64
	written    int64
}

// ReadTrace reads a trace of the given format, or of any if that is empty. It
// refuses one that writes to more than maxFootprint bytes.
func ReadTrace(source io.Reader, format string, maxFootprint int64) (_ *Replay, err error) {
	seeker, ok := source.(io.ReadSeeker)
	if ok {
		position, err := seeker.Seek(0, io.SeekCurrent)
		ok = err == nil && position == 0
	}
	if !ok {
		piped, err := scratchFile()
		if err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, piped.Close()) }()
		seeker = &rewinder{source: source, kept: piped}
	}
	r := new(Replay)
	if r.requests, err = scratchFile(); err != nil {
		return nil, err
	}
	if err := r.read(seeker, format, maxFootprint); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Replay) read(source io.ReadSeeker, format string, maxFootprint int64) (err error) {
	written, out := footprint{words: map[address]uint64{}}, bufio.NewWriter(r.requests)
	r.Summary, err = trace.Scan(source, format, func(q trace.Request) error {
		if q.Op == trace.Write && q.Length > 0 {
			r.written += q.Length
			written.add(q.Device, q.Offset/blockSize, (q.Offset+q.Length-1)/blockSize+1)
			if written.blocks*blockSize > maxFootprint {
				return fmt.Errorf("line %d: the trace writes to more than %s, which is all that fits in memory; replay a part of it",
					q.Line, humanize.IBytes(uint64(maxFootprint)))
			}
		}
		record := out.AvailableBuffer()
		for _, field := range [...]int64{int64(q.Op), int64(q.Device), q.Offset, q.Length} {
			record = binary.AppendUvarint(record, uint64(field))
		}
		_, err := out.Write(record)
		return scratchError(err)
	})
	if err != nil {
		return err
	}
	if r.compaction, r.blocks = written.compact(), written.blocks; r.blocks == 0 {
		return fmt.Errorf("the trace, read as %s, writes nothing, so there is nothing to measure; if that is the wrong format, give --format", r.Format)
	}
	return scratchError(out.Flush())
}

// Close frees the temporary file.
func (r *Replay) Close() error { return r.requests.Close() }

// Name implements Load.
func (r *Replay) Name() string { return "trace:" + r.Format }

// Footprint implements Load.
func (r *Replay) Footprint() int64 { return r.blocks * blockSize }

// PassBytes implements Load.
func (r *Replay) PassBytes() int64 { return r.written }

// Start implements Load. Every pass is the same replay.
func (r *Replay) Start(_, _ uint64) func(Target) error {
	return func(target Target) error {
		in := bufio.NewReader(io.NewSectionReader(r.requests, 0, math.MaxInt64))
		for {
			var fields [4]uint64
			for i := range fields {
				var err error
				if fields[i], err = binary.ReadUvarint(in); errors.Is(err, io.EOF) {
					return nil
				} else if err != nil {
					return scratchError(err)
				}
			}
			var host blockdev.Host
			apply, length := target.Read, fields[3]
			switch trace.Op(fields[0]) {
			case trace.Read:
				host.BytesRead = length
			case trace.Write:
				apply, host.Writes, host.BytesWritten = target.Write, 1, length
			case trace.Trim:
				apply, host.BytesTrimmed = target.Trim, length
			}
			if err := r.compaction.each(int(fields[1]), int64(fields[2]), int64(length), apply); err != nil {
				return err
			}
			target.Count(host)
		}
	}
}
