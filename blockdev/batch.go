package blockdev

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/womfs/womfs/balance"
	"github.com/womfs/womfs/blockdev/internal/ftl"
	"github.com/womfs/womfs/blockdev/placement"
	"github.com/womfs/womfs/blockdev/timing"
)

const (
	// batchBlocks is the most blocks placed at once: the largest FUSE request.
	batchBlocks = 256
	// shareBlocks is how many operations a thread takes at a time.
	shareBlocks = 8
	// parallelBlocks is the least work that repays waking another thread.
	parallelBlocks = 32
)

// operation is the program of one wordline, or the wordline's read if Write is 0.
type operation struct {
	ftl.Program
	data []byte // the whole block

	// Only for a program.
	merged  ftl.Place // where the rest of a block that is written in part was read from
	done    bool      // an earlier batch of the same write has programmed the block
	err     error     // why the program failed, unless the cells were damaged
	figures balance.Figures
	rise    int

	// Only for a read, if errors are drawn.
	draw   uint64 // the read's number, from 1
	errors errorCounts
	// bitlineRise is how far the wordline's neighbours have risen.
	bitlineRise float64
}

// batch is the work of one request, with the buffers that spare the request any allocation.
type batch struct {
	ops     [batchBlocks]operation
	count   int
	taken   atomic.Int32
	wait    sync.WaitGroup
	edges   [2][BlockSize]byte // the first and last block, where the request covers only part
	scratch scratch
	request timing.Request
	// turn is a write's place in the settlingOrder.
	turn uint64
	// group is the group of a write's data.
	group int
	// inRuns says that a write passes neighbouring wordlines to the chip together.
	inRuns bool
	// ahead lists the blocks of a write that were programmed although an earlier block failed.
	ahead []uint32
}

func (d *Device) takeBatch() *batch {
	b := d.batches.Get().(*batch)
	b.ahead = b.ahead[:0]
	b.group = placement.NoGroup
	b.inRuns = false
	return b
}

// cut splits the start of a request into operations, one a block.
func (b *batch) cut(p []byte, offset int64) {
	covered := 0
	for b.count = 0; covered < len(p) && b.count < batchBlocks; b.count++ {
		at := offset + int64(covered)
		n := min(len(p)-covered, BlockSize-int(at%BlockSize))
		op := &b.ops[b.count]
		op.Program, op.data = ftl.Program{Block: uint32(at / BlockSize)}, p[covered:covered+n]
		op.merged, op.draw, op.done = ftl.Unmapped, 0, slices.Contains(b.ahead, op.Block)
		if n < BlockSize {
			op.data = b.edges[min(b.count, 1)][:]
		}
		covered += n
	}
}

// part returns the bytes of the request p that operation i covers, and where those bytes lie in the operation's block.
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
			s := d.newScratch()
			for b := range w.batches {
				d.work(b, &s)
				b.wait.Done()
			}
		}()
	}
}

func (w *workers) stop() { close(w.batches) }

// execute runs a batch on this thread and on any workers that are idle.
func (d *Device) execute(b *batch) {
	b.taken.Store(0)
	helped := false
	for range min(d.workers.count, b.count/parallelBlocks) {
		b.wait.Add(1)
		select {
		case d.workers.batches <- b:
			helped = true
		default:
			b.wait.Done()
		}
	}
	if helped {
		// Go queues a woken worker behind this goroutine, and an idle thread sleeps before it steals work. Yielding starts the worker at once.
		runtime.Gosched()
	}
	d.work(b, &b.scratch)
	b.wait.Wait()
}

func (d *Device) work(b *batch, s *scratch) {
	share := shareBlocks
	if b.inRuns {
		share = runBlocks
	}
	for {
		end := int(b.taken.Add(int32(share)))
		for i := end - share; i < min(end, b.count); i++ {
			length := 1
			if b.inRuns {
				length = d.runLength(b.ops[i:min(end, b.count)])
			}
			switch op := &b.ops[i]; {
			case op.done:
			case length > 1:
				d.programRun(b.ops[i:i+length], &s.run)
				i += length - 1
			case op.Write > 0:
				d.program(op, s.cells)
			default:
				d.read(op)
				if op.draw > 0 && !op.Failed {
					d.misread(op, s)
				}
			}
		}
		if end >= b.count {
			return
		}
	}
}
