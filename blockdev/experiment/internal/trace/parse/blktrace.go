package parse

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/womfs/womfs/blockdev/experiment/internal/trace/lines"
)

const (
	// BlktraceName is the name of the one binary format.
	BlktraceName = "blktrace"
	// BlktraceInfix stands between the device and the CPU in the names of blktrace's files, as in sda.blktrace.0.
	BlktraceInfix = ".blktrace."
	// maxBlkEvent has room for an event with the longest payload, which is 64 KiB.
	maxBlkEvent = 128 << 10
)

// BlktraceFormat returns the format that [Stream.ReadBlktrace] reads.
func BlktraceFormat() Format {
	return Format{Name: BlktraceName, Units: Units{SectorSize, 1, time.Nanosecond}}
}

// IsBlktrace reports whether a file that starts with head is blktrace's binary output.
func IsBlktrace(head []byte) bool { return blktraceOrder(head) != nil }

// These constants follow the kernel's include/uapi/linux/blktrace_api.h.
const (
	blktraceMagic = 0x65617400 // with the version in its low byte

	blkActQueue    = 1
	blkActRequeue  = 6
	blkActIssue    = 7
	blkActComplete = 8
	blkActRemap    = 15
	blkActCgroup   = 1 << 8 // the payload starts with the 8 bytes of a cgroup

	blkCatWrite       = 1 << (16 + 1)
	blkCatPassThrough = 1 << (16 + 9)
	blkCatNotify      = 1 << (16 + 10)
	blkCatDiscard     = 1 << (16 + 13)
)

// blkEvent is a struct blk_io_trace, of version 7, or a blk_io_trace2, of version 8.
type blkEvent struct {
	time, sector, action         uint64
	sequence, bytes, device, cpu uint32
	payload                      []byte
}

// blktraceOrder returns the byte order of blktrace output, or nil if head is something else.
func blktraceOrder(head []byte) binary.ByteOrder {
	for _, order := range [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		// A version that is a letter would be text that starts with "eat".
		if len(head) >= 4 && order.Uint32(head)-blktraceMagic < '\t' {
			return order
		}
	}
	return nil
}

// blktraceReader gathers the files of all CPUs, to merge them by time at the end.
type blktraceReader struct {
	log eventLog
	// sequences has the sequence numbers seen from each device on each CPU.
	sequences map[[3]uint32]*sequence
	// remaps counts the remap events, whose numbers are missing from the sequences.
	remaps int64
	// bytes sums up the requests' sizes by action.
	bytes [completed + 1]int64
	record
}

type sequence struct {
	first, last uint32
	events      int64
}

func newBlktraceReader(device string) *blktraceReader {
	return &blktraceReader{log: eventLog{unsorted: true, device: device}, sequences: map[[3]uint32]*sequence{}}
}

// ReadBlktrace reads a file for which [IsBlktrace] is true. Its requests wait for [Stream.MergeBlktrace].
func (s *Stream) ReadBlktrace(f *lines.File) error {
	number := s.addFile(f.Name, BlktraceFormat())
	order := blktraceOrder(f.Head)
	in := bufio.NewReaderSize(f.Data, maxBlkEvent)
	for at := (position{number, 1}); ; at.line++ {
		e, err := readBlkEvent(in, order)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = s.binary.add(&e, at)
		}
		if err != nil {
			return fmt.Errorf("event %d: %w", at.line, err)
		}
	}
}

// readBlkEvent returns an event that is valid until the next read, or io.EOF.
func readBlkEvent(in *bufio.Reader, order binary.ByteOrder) (e blkEvent, err error) {
	look := func(size int) (data []byte) {
		data, err = in.Peek(size)
		if len(data) > 0 && errors.Is(err, io.EOF) {
			err = errors.New("the file ends within it: copy or record the trace again")
		}
		return data
	}
	data := look(48)
	if err != nil {
		return e, err
	}
	e = blkEvent{sequence: order.Uint32(data[4:]), time: order.Uint64(data[8:]), sector: order.Uint64(data[16:]), bytes: order.Uint32(data[24:])}
	var size, deviceAt int
	switch magic := order.Uint32(data); magic {
	case blktraceMagic | 7:
		size = 48
		deviceAt = 36
		e.action = uint64(order.Uint32(data[28:]))
	case blktraceMagic | 8:
		size = 64
		deviceAt = 40
		e.action = order.Uint64(data[32:])
	default:
		return e, fmt.Errorf("it starts with %#x, not as blktrace's versions 7 and 8 do: the file is damaged, or needs blkparse to turn it into text", magic)
	}
	data = look(size)
	if err != nil {
		return e, err
	}
	e.device = order.Uint32(data[deviceAt:])
	e.cpu = order.Uint32(data[deviceAt+4:])
	data = look(size + int(order.Uint16(data[deviceAt+10:])))
	if err != nil {
		return e, err
	}
	e.payload = data[size:]
	_, err = in.Discard(len(data))
	return e, err
}

func (b *blktraceReader) add(e *blkEvent, at position) (err error) {
	if e.action&blkCatNotify != 0 {
		return nil
	}
	b.count(e, at.file)
	device := e.device
	switch e.action & 0xff {
	case blkActQueue:
		b.action = queued
	case blkActIssue:
		b.action = issued
	case blkActRequeue:
		b.action = requeued
	case blkActComplete:
		b.action = completed
	case blkActRemap:
		source := e.payload
		if e.action&blkActCgroup != 0 {
			source = source[min(8, len(source)):]
		}
		if len(source) < 4 || binary.BigEndian.Uint32(source) == device {
			return nil
		}
		b.action = remapped
		device = binary.BigEndian.Uint32(source)
	default:
		return nil
	}
	switch {
	case e.bytes == 0: // a flush
		return nil
	case e.action&blkCatPassThrough != 0:
		b.op = noOp
		e.sector = 0
	case e.action&blkCatDiscard != 0:
		b.op = Trim
	case e.action&blkCatWrite != 0:
		b.op = Write
	default:
		b.op = Read
	}
	b.extent, err = newExtent(b.op, e.sector, uint64(e.bytes), SectorSize, 1)
	if err != nil {
		return err
	}
	if b.action <= completed {
		b.bytes[b.action] += b.length
	}
	const minorBits = 20
	b.device = append(strconv.AppendUint(b.device[:0], uint64(device>>minorBits), 10), ',')
	b.device = strconv.AppendUint(b.device, uint64(device&(1<<minorBits-1)), 10)
	b.time = timestamp(e.time)
	return b.log.add(&b.record, at)
}

// count notes an event's sequence number, in which lost events leave gaps.
func (b *blktraceReader) count(e *blkEvent, file int) {
	if e.action&0xff == blkActRemap { // blkparse -d moves remaps to another device
		b.remaps++
		return
	}
	key := [...]uint32{uint32(file), e.device, e.cpu}
	seen := b.sequences[key]
	if seen == nil {
		if len(b.sequences) == MaxDevices {
			return
		}
		seen = &sequence{first: e.sequence}
		b.sequences[key] = seen
	}
	seen.first = min(seen.first, e.sequence)
	seen.last = max(seen.last, e.sequence)
	seen.events++
}

// MergeBlktrace passes on the requests of all blktrace files, merged by time.
func (s *Stream) MergeBlktrace() error {
	s.counts.add(lostEvents, s.binary.lost())
	return s.binary.log.flush(s)
}

// BlktraceBytes returns the bytes of the requests that blktrace's files show at each stage.
func (s *Stream) BlktraceBytes() (inQueue, sent, complete int64) {
	return s.binary.bytes[queued], s.binary.bytes[issued], s.binary.bytes[completed]
}

// lost counts the gaps in the sequence numbers, but for the gaps that remaps leave.
func (b *blktraceReader) lost() int64 {
	lost := -b.remaps
	for _, seen := range b.sequences {
		lost += max(int64(seen.last-seen.first)+1-seen.events, 0)
	}
	return lost
}
