// Package spool keeps records of whole numbers in a temporary file, so that a
// trace of any length is read again quickly and in bounded memory.
package spool

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"os"
)

// Record is what a spool keeps. Small numbers take little room, and zeros none.
type Record [fields]uint64

// A record is a head, which has the length of each number in four bits, and
// then their bytes. Unlike varints, that is decoded without a branch.
const (
	fields    = 6
	headSize  = fields / 2
	maxRecord = headSize + 8*fields
	// bufferSize is also what a spool holds before it needs a file.
	bufferSize = 64 << 10
)

// Spool is a list of records. The zero value is an empty one.
type Spool struct {
	file    *os.File
	flushed int64
	tail    []byte
}

// Append adds a record.
func (s *Spool) Append(record *Record) error {
	if len(s.tail)+maxRecord > cap(s.tail) {
		if err := s.flush(); err != nil {
			return err
		}
	}
	out, head, end := s.tail[len(s.tail):][:maxRecord], 0, headSize
	for i, n := range record {
		size := (bits.Len64(n) + 7) / 8
		binary.LittleEndian.PutUint64(out[end:], n)
		head |= size << (4 * i)
		end += size
	}
	out[0], out[1], out[2] = byte(head), byte(head>>8), byte(head>>16)
	s.tail = s.tail[:len(s.tail)+end]
	return nil
}

func (s *Spool) flush() (err error) {
	if s.tail == nil {
		s.tail = make([]byte, 0, bufferSize)
		return nil
	}
	if s.file == nil {
		s.file, err = scratchFile()
		if err != nil {
			return err
		}
	}
	if _, err := s.file.Write(s.tail); err != nil {
		return scratchError(err)
	}
	s.flushed, s.tail = s.End(), s.tail[:0]
	return nil
}

// End is the position after the last record.
func (s *Spool) End() int64 { return s.flushed + int64(len(s.tail)) }

// Close frees the file.
func (s *Spool) Close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}

// Reader reads records in order. Once appending has ended, any number may read at once.
type Reader struct {
	spool     *Spool
	next, end int64
	// buffer[at:filled] is not decoded yet. There is room for a record after it.
	buffer     []byte
	at, filled int
}

// Reader returns a reader of the records between two positions.
func (s *Spool) Reader(start, end int64) *Reader {
	return &Reader{spool: s, next: start, end: end, buffer: make([]byte, min(end-start, bufferSize)+maxRecord)}
}

// Next reads a record, or returns io.EOF.
func (r *Reader) Next(record *Record) error {
	if r.filled-r.at < maxRecord && r.next < r.end {
		if err := r.fill(); err != nil {
			return err
		}
	}
	if r.at == r.filled {
		return io.EOF
	}
	in := r.buffer[r.at:][:maxRecord]
	head, end := binary.LittleEndian.Uint32(in), uint32(headSize)
	for i := range record {
		size := head & 15
		record[i] = binary.LittleEndian.Uint64(in[end:]) & (1<<(8*size) - 1)
		head >>= 4
		end += size
	}
	r.at += int(end)
	return nil
}

func (r *Reader) fill() error {
	s, kept := r.spool, copy(r.buffer, r.buffer[r.at:r.filled])
	size := min(r.end-r.next, int64(len(r.buffer)-maxRecord-kept))
	room := r.buffer[kept:][:size]
	inFile := min(size, max(s.flushed-r.next, 0))
	if inFile > 0 {
		if _, err := s.file.ReadAt(room[:inFile], r.next); errors.Is(err, io.EOF) {
			return scratchError(io.ErrUnexpectedEOF)
		} else if err != nil {
			return scratchError(err)
		}
	}
	copy(room[inFile:], s.tail[max(r.next-s.flushed, 0):])
	r.at = 0
	r.filled = kept + len(room)
	r.next += size
	return nil
}

// scratchFile returns a file with no name, which no way of ending the process leaves behind.
func scratchFile() (*os.File, error) {
	file, err := os.CreateTemp("", "womfs-trace-")
	if err != nil {
		return nil, scratchError(err)
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, scratchError(errors.Join(err, file.Close()))
	}
	return file, nil
}

func scratchError(cause error) error {
	return fmt.Errorf("keep the trace's requests in a temporary file; set TMPDIR to a disk with room: %w", cause)
}
