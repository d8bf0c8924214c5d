package recording

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
)

const (
	flushEvery = 100 * time.Millisecond
	// maxPending is about ten seconds of the busiest mount.
	maxPending = 64 << 20
	// pipeTimeout is how long the reader of a pipe may stand still.
	pipeTimeout = 10 * time.Second
)

// Writer makes a recording. A request never waits for the recording's file: if the file fails or falls too far
// behind, the recording stops there, without its End. A nil Writer records nothing.
type Writer struct {
	file             *os.File
	regular, created bool
	stop, stopped    chan struct{}

	// flushing guards file, written, spare and broken.
	flushing sync.Mutex
	written  int64
	spare    []byte
	broken   bool

	// mu guards the rest.
	mu      sync.Mutex
	start   time.Time
	pending []byte
	err     error
	// Most requests are for the same file as the request before.
	lastName, lastEscaped string
}

// Start empties the file, and from now on writes to it in the background. The writer calls failed once if the recording stops early.
func (w *Writer) Start(failed func(error)) {
	if w == nil {
		return
	}
	w.stop = make(chan struct{})
	w.stopped = make(chan struct{})
	w.writeOut([]byte(Header + "\n"))
	go func() {
		defer close(w.stopped)
		for ticks := time.Tick(flushEvery); ; {
			if err := w.Flush(); err != nil {
				failed(err)
				return
			}
			select {
			case <-w.stop:
				return
			case <-ticks:
			}
		}
	}()
}

// Add records a request.
func (w *Writer) Add(r *Request) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if r.File != w.lastName {
		w.lastName = r.File
		w.lastEscaped = escapeName(r.File)
	}
	if w.hasRoom() {
		w.pending = appendRequest(w.pending, w.elapsed(), r, w.lastEscaped)
	}
}

// Mark records an operation that has only a time.
func (w *Writer) Mark(op string) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.hasRoom() {
		w.pending = appendMark(w.pending, w.elapsed(), op)
	}
}

// MarkFilesystem records a Described line.
func (w *Writer) MarkFilesystem(f Filesystem) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.hasRoom() {
		w.pending = appendFilesystem(w.pending, w.elapsed(), f)
	}
}

func (w *Writer) elapsed() time.Duration {
	if w.start.IsZero() {
		w.start = time.Now()
	}
	return time.Since(w.start)
}

func (w *Writer) hasRoom() bool {
	if len(w.pending) > maxPending {
		w.fail(errors.New("the file takes it more slowly than the mount makes it"))
	}
	return w.err == nil
}

// fail keeps the first cause. The caller holds mu.
func (w *Writer) fail(cause error) {
	if w.err == nil {
		w.err = fmt.Errorf("the recording %s is incomplete; record again, to a faster disk or one with more room: %w", w.file.Name(), cause)
	}
}

// Flush writes all that was recorded so far, and returns why the recording has stopped early, or nil.
func (w *Writer) Flush() error {
	if w == nil {
		return nil
	}
	w.flushing.Lock()
	defer w.flushing.Unlock()
	w.mu.Lock()
	text := w.pending
	w.pending = w.spare[:0]
	w.mu.Unlock()

	w.writeOut(text)
	w.spare = text

	w.mu.Lock()
	defer w.mu.Unlock()
	return w.err
}

// writeOut appends whole requests to the file, or none.
func (w *Writer) writeOut(text []byte) {
	if w.broken || len(text) == 0 {
		return
	}
	var err error
	if w.written == 0 {
		err = w.cutTo(0)
	}
	if err == nil {
		_ = w.file.SetWriteDeadline(time.Now().Add(pipeTimeout)) // only a pipe takes a deadline
		_, err = w.file.Write(text)
	}
	if err == nil {
		w.written += int64(len(text))
		return
	}
	w.broken = true
	err = errors.Join(err, w.cutTo(w.written))
	w.mu.Lock()
	defer w.mu.Unlock()
	w.fail(err)
}

// Close ends a recording that was started, and returns why the recording is incomplete, or nil.
func (w *Writer) Close() error {
	if w == nil {
		return nil
	}
	close(w.stop)
	<-w.stopped
	w.Mark(End)
	return errors.Join(w.Flush(), w.file.Close())
}
