package experiment

import (
	"errors"
	"fmt"

	"github.com/womfs/womfs/blockdev/experiment/internal/merge"
	"github.com/womfs/womfs/blockdev/experiment/internal/workload"
)

// bufferedHost is a host with a merge buffer in front of its device.
type bufferedHost struct{ *host }

func (h bufferedHost) Write(group int, offset, length int64) error {
	err := h.idle()
	if err != nil {
		return err
	}
	return h.buffer.Write(group, offset, length)
}

func (h bufferedHost) Read(offset, length int64) error {
	return h.buffer.Read(offset, length, h.host.Read)
}

func (h bufferedHost) Trim(offset, length int64) error {
	h.buffer.Trim(offset, length)
	return h.host.Trim(offset, length)
}

var errStalled = errors.New("the merge buffer absorbs all or nearly all writes for pass after pass, so the chip erases too seldom to measure; use a smaller --merge-buffer")

// stallWatch ends a run whose writes no longer reach the chip, since it might never erase, settle or wear out.
type stallWatch struct{ passes, most int }

// newStallWatch gives a workload many passes, in which its rarer writes fill the buffer. A trace has all its writes in each pass.
func newStallWatch(load *Load) *stallWatch {
	if load.replay != nil {
		return &stallWatch{most: 3}
	}
	return &stallWatch{most: 100}
}

// endPass is told whether a write of the pass has reached the chip.
func (w *stallWatch) endPass(reached bool) error {
	w.passes++
	if reached {
		w.passes = 0
	}
	if w.passes < w.most {
		return nil
	}
	return errStalled
}

// startLoad returns the passes of a phase. The fill and the set-up come before, and go straight to the chip.
//
// A scheme that foresees has placed its data for the warm-up's writes to come, so its measured passes go on with the warm-up's requests.
func (s *session) startLoad(phase uint64) (pass func(workload.Target) error, err error) {
	if s.foreseen != nil {
		return s.foreseen, nil
	}
	pass = s.Load.requests.Start(s.Seed, phase)
	if s.Load.onlyReads() {
		return pass, nil
	}
	if s.setup.MergeBuffer > 0 && s.host.buffer == nil {
		s.host.buffer = merge.New(s.setup.MergeBuffer, s.host.Write)
		s.host.stalls = newStallWatch(s.Load)
	}
	if s.host.future == nil {
		return pass, nil
	}
	s.foreseen = pass
	return pass, s.host.future.Start(s.Load.requests.Start(s.Seed, phase), s.setup.MergeBuffer, newStallWatch(s.Load).endPass)
}

// reportBuffer gives the share of the measured writes that were absorbed, and warns if more writes are held back than at the start.
func (s *session) reportBuffer(r *Result) {
	const mostHeldBack = 0.01
	r.Run.MergeBufferBytes = new(s.setup.MergeBuffer / blockSize * blockSize)
	now, before := s.host.buffered(), s.bufferedBefore
	written := float64(max(now.Written-before.Written, 1))
	r.Run.MergedShare = new(float64(now.Absorbed-before.Absorbed) / written)
	heldBack := float64(now.Held()-before.Held()) / written
	if heldBack > mostHeldBack {
		r.bufferWarning = fmt.Sprintf("%s of the writes are still in the merge buffer, so the programs and the erases are too few; use a smaller --merge-buffer, warm the chip up, or raise --passes", percent(heldBack))
	}
}
