package server

import (
	"sync"
	"time"

	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/internal/recording"
)

// dirtyLifetime is how long Linux lets a page stay dirty by default, on any filesystem.
const dirtyLifetime = 30 * time.Second

// mergeWatch counts the blocks that the kernel writes back twice where a disk's filesystem would have merged the two writes:
// within the dirtyLifetime, and with no barrier between. A barrier is a sync, a close or a change of the file's extent.
// A nil mergeWatch counts nothing.
type mergeWatch struct {
	mu    sync.Mutex
	files map[uint64]*writtenBlocks
	// The rest covers the time since the last reset of the stats.
	written, unmerged uint64
}

// writtenBlocks are the blocks of a file that have been written back since some moment.
type writtenBlocks struct {
	since time.Time
	// words is a sparse bitmap, since a file can have billions of blocks.
	words map[int64]uint64
}

// add enters a block, and reports whether the block was there already.
func (w *writtenBlocks) add(block int64) (again bool) {
	word, bit := block/64, uint64(1)<<(block%64)
	again = w.words[word]&bit != 0
	w.words[word] |= bit
	return again
}

// WatchMerging is for a mount under writeback whose dirty limit could not be lifted. Call it before any request is served.
func (s *Server) WatchMerging() {
	s.merging = &mergeWatch{files: map[uint64]*writtenBlocks{}}
	s.control.merging = s.merging
}

// OnUnmount comes after the last request.
func (s *Server) OnUnmount() { s.judgeMerging() }

// judgeMerging marks the recording if early writebacks have shaped the recording since the last reset of the stats, and starts counting anew.
func (s *Server) judgeMerging() {
	if recording.UnmergedMatters(s.merging.reset()) {
		s.config.Recording.Mark(recording.Unmerged)
	}
}

// noteWriteback takes only whole blocks, since the growing end of a file is written again on any filesystem.
func (m *mergeWatch) noteWriteback(node uint64, offset, length int64) {
	if m == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	file := m.files[node]
	if file == nil || time.Since(file.since) > dirtyLifetime {
		file = &writtenBlocks{since: time.Now(), words: map[int64]uint64{}}
		m.files[node] = file
	}
	m.written += uint64(length)
	for block := offset / volume.BlockSize; block < (offset+length)/volume.BlockSize; block++ {
		again := file.add(block)
		if again {
			m.unmerged += volume.BlockSize
		}
	}
}

func (m *mergeWatch) noteBarrier(node uint64) {
	if m == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.files, node)
}

// reset returns the counts that it has dropped.
func (m *mergeWatch) reset() (unmerged, written uint64) {
	if m == nil {
		return 0, 0
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	unmerged = m.unmerged
	written = m.written
	clear(m.files)
	m.written = 0
	m.unmerged = 0
	return unmerged, written
}

func (m *mergeWatch) unmergedBytes() *uint64 {
	if m == nil {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return new(m.unmerged)
}
