package blockdev

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/internal/ftl"
)

const (
	// batchBlocks is the most blocks placed at once: the largest FUSE request.
	batchBlocks = 256
	// shareBlocks is how many operations a thread takes at a time.
	shareBlocks = 8
	// parallelBlocks is the least work that repays waking another thread.
	parallelBlocks = 32
)

// operation is the program of one wordline, or its read if Write is 0.
type operation struct {
	ftl.Program
	data    []byte // the whole block
	figures balance.Figures
}

// batch is the work of one request, with the buffers that keep it from allocating.
type batch struct {
	ops   [batchBlocks]operation
	count int
	taken atomic.Int32
	wait  sync.WaitGroup
	edges [2][BlockSize]byte // the first and last block, where the request covers only part
	cells []byte
}

// cut splits the start of a request into operations, one a block.
func (b *batch) cut(p []byte, offset int64, most int) {
	covered := 0
	for b.count = 0; covered < len(p) && b.count < most; b.count++ {
		at := offset + int64(covered)
		n := min(len(p)-covered, BlockSize-int(at%BlockSize))
		op := &b.ops[b.count]
		op.Block, op.data, op.Write, op.Failed = uint32(at/BlockSize), p[covered:covered+n], 0, false
		if n < BlockSize {
			op.data = b.edges[min(b.count, 1)][:]
		}
		covered += n
	}
}

// part returns the bytes of the request p that operation i covers, and where they lie in its block.
func (b *batch) part(i int, p []byte, offset int64) (part []byte, within int) {
	start := int64(b.ops[i].Block)*BlockSize - offset
	return p[max(start, 0):min(start+BlockSize, int64(len(p)))], int(max(-start, 0))
}

func (b *batch) lock(ranges *rangeLock, access access) (ticket uint64) {
	first := int64(b.ops[0].Block)
	return ranges.lock(first, first+int64(b.count), access)
}

// workers are the threads that help with large batches.
type workers struct {
	batches chan *batch
	count   int
}

func (w *workers) start(d *Device) {
	w.batches, w.count = make(chan *batch), runtime.GOMAXPROCS(0)-1
	for range w.count {
		go func() {
			cells := make([]byte, d.chip.Geometry().WordlineBytes())
			for b := range w.batches {
				d.work(b, cells)
				b.wait.Done()
			}
		}()
	}
}

func (w *workers) stop() { close(w.batches) }

// execute runs a batch on this thread and on any workers that are idle.
func (d *Device) execute(b *batch) {
	b.taken.Store(0)
	for range min(d.workers.count, b.count/parallelBlocks) {
		b.wait.Add(1)
		select {
		case d.workers.batches <- b:
		default:
			b.wait.Done()
		}
	}
	d.work(b, b.cells)
	b.wait.Wait()
}

func (d *Device) work(b *batch, cells []byte) {
	for {
		end := int(b.taken.Add(shareBlocks))
		for i := end - shareBlocks; i < min(end, b.count); i++ {
			if op := &b.ops[i]; op.Write == 0 {
				d.read(op)
			} else {
				d.program(op, cells)
			}
		}
		if end >= b.count {
			return
		}
	}
}
