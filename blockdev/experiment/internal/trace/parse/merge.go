package parse

import (
	"cmp"
	"container/heap"
	"errors"
	"io"
	"slices"

	"github.com/womfs/womfs/blockdev/experiment/internal/spool"
)

func (e *event) compare(o *event) int {
	if e.time != o.time {
		return cmp.Compare(e.time, o.time)
	}
	return cmp.Or(e.file-o.file, e.line-o.line)
}

// endRun sorts the pending events and writes them to the spool.
func (l *eventLog) endRun() error {
	slices.SortFunc(l.pending, func(a, b event) int { return a.compare(&b) })
	for i := range l.pending {
		if err := l.write(&l.pending[i]); err != nil {
			return err
		}
	}
	l.pending = l.pending[:0]
	l.ends = append(l.ends, l.spool.End())
	return nil
}

// each visits the events in order of time, by merging the sorted runs.
func (l *eventLog) each(visit func(*event) error) error {
	var (
		runs  runHeap
		start int64
	)
	for _, end := range l.ends {
		if end > start {
			r := &run{rest: l.spool.Reader(start, end)}
			if err := r.head.read(r.rest); err != nil {
				return err
			}
			heap.Push(&runs, r)
		}
		start = end
	}
	for len(runs) > 0 {
		first := runs[0]
		if err := visit(&first.head); err != nil {
			return err
		}
		switch err := first.head.read(first.rest); {
		case err == nil:
			heap.Fix(&runs, 0)
		case errors.Is(err, io.EOF):
			heap.Pop(&runs)
		default:
			return err
		}
	}
	return nil
}

// run is a sorted part of the spool, with its next event.
type run struct {
	head event
	rest *spool.Reader
}

// runHeap implements heap.Interface.
type runHeap []*run

func (h *runHeap) Len() int           { return len(*h) }
func (h *runHeap) Less(i, j int) bool { return (*h)[i].head.compare(&(*h)[j].head) < 0 }
func (h *runHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *runHeap) Push(r any)         { *h = append(*h, r.(*run)) }

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
