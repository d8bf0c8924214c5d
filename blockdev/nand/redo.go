package nand

import (
	"encoding/binary"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/womfs/womfs/internal/host"
)

const (
	// mostSpans is where a sync of the image becomes cheaper than a copy of what has changed.
	mostSpans = 128
	// spanBytes is a span's start and end, and whether it was erased.
	spanBytes = 17
)

// span is a range of the image that was programmed or erased.
type span struct {
	start, end int64
	erased     bool
}

// changedSpans are those since the last TakeChanges.
type changedSpans struct {
	// listing is false before the first TakeChanges, and once they are abandoned.
	listing atomic.Bool
	mu      sync.Mutex
	spans   []span
}

func (s *changedSpans) note(changed span) {
	if !s.listing.Load() {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case slices.Contains(s.spans, changed):
	case len(s.spans) == mostSpans:
		s.abandon()
	default:
		s.spans = append(s.spans, changed)
	}
}

// abandon leaves the changes so far to Sync.
func (s *changedSpans) abandon() { s.listing.Store(false) }

// TakeChanges appends to p the programs and erases since its last call, for Redo. It reports whether that
// is all of them: if not, or at the first call, only Sync can make them durable. No program may be under way.
func (c *Chip) TakeChanges(p []byte) (changes []byte, whole bool) {
	if c.file != nil && c.file.InMemory() { // which keeps every write, or none
		return p, true
	}
	s := &c.changed
	spans := s.spans
	s.spans = spans[:0]
	wasListing := s.listing.Swap(true)
	if !wasListing {
		return p, false
	}
	// The slots are as they are now, so no erase may come after them.
	for _, changed := range spans {
		if changed.erased {
			p = changed.appendTo(p)
		}
	}
	for _, changed := range spans {
		if changed.erased {
			continue
		}
		p = changed.appendTo(p)
		err := c.access(func() { p = append(p, c.image[changed.start:changed.end]...) })
		if err != nil {
			return p, false
		}
	}
	return p, true
}

func (s span) appendTo(p []byte) []byte {
	p = binary.LittleEndian.AppendUint64(p, uint64(s.start))
	p = binary.LittleEndian.AppendUint64(p, uint64(s.end))
	if s.erased {
		return append(p, 1)
	}
	return append(p, 0)
}

// Redo lays what TakeChanges returned on the image, whatever the cells hold. It passes over a page that the host cannot read.
func (c *Chip) Redo(changes []byte) error {
	errDamaged := errors.New("a record of changes does not fit the chip")
	for len(changes) > 0 {
		if len(changes) < spanBytes {
			return errDamaged
		}
		s := span{int64(binary.LittleEndian.Uint64(changes)), int64(binary.LittleEndian.Uint64(changes[8:])), changes[16] != 0}
		changes = changes[spanBytes:]
		length := s.end - s.start
		if s.start < pageBytes || s.end < s.start || s.end > c.geometry.wordlinesEnd() || !s.erased && length > int64(len(changes)) {
			return errDamaged
		}
		if s.erased {
			c.lay(make([]byte, length), s.start)
			continue
		}
		c.lay(changes[:length], s.start)
		changes = changes[length:]
	}
	return c.Err()
}

// lay writes even what the image seems to have already: after a failed sync, that may be in the host's cache alone.
func (c *Chip) lay(p []byte, offset int64) {
	defer c.renewLease()
	if c.early.medium != nil {
		err := c.early.medium.WriteThrough(p, offset)
		if err == nil {
			return
		}
	}
	for len(p) > 0 && c.Err() == nil {
		part := p[:min(int64(len(p)), host.PageOf(offset)+host.PageBytes()-offset)]
		_ = c.access(func() { // the wordlines on a bad page give EIO
			copy(c.image[offset:], part)
			if c.file != nil { // a twin of the host cannot see a store that changes nothing
				c.file.Dirty(offset, offset+int64(len(part)))
			}
		})
		c.medium.Changed(offset, len(part))
		p = p[len(part):]
		offset += int64(len(part))
	}
}
