package server

import (
	"bytes"
	"regexp"
	"slices"
	"sync"
	"time"
)

// fresh is how long the steps of one copy may lie apart: a stat, a lookup and an open.
const fresh = 2 * time.Second

// snapshot is a control file at one moment. Each lookup makes one, as a node of its own, so that it
// has a true size and its own page cache: sendfile, splice and mmap use only those.
type snapshot struct {
	file   uint64 // the inode number that it shows
	text   []byte
	taken  time.Time
	opened bool
}

// quote is a size that stat gave to a thread. An archiver writes it down, and only then opens the file.
type quote struct {
	file   uint64
	thread uint32
	size   int
	given  time.Time
}

// firstSnapshot is above every inode number.
const firstSnapshot = 1 << 63

type snapshots struct {
	mu     sync.Mutex
	nodes  map[uint64]snapshot
	last   uint64
	quotes []quote // oldest first
}

// add keeps a snapshot, at the size that was last quoted if there is one, and returns its node.
func (s *snapshots) add(file uint64, thread uint32, text []byte) (uint64, snapshot) {
	s.mu.Lock()
	defer s.mu.Unlock()
	size := len(text)
	for _, q := range slices.Backward(s.quotes) {
		if q.file != file || time.Since(q.given) > fresh {
			continue
		}
		// Another thread's will do, since a goroutine can move between the two calls.
		size = q.size
		if q.thread == thread {
			break
		}
	}
	s.last++
	s.nodes[s.last] = snapshot{file: file, text: fit(text, size), taken: time.Now()}
	return s.last, s.nodes[s.last]
}

// stat returns a snapshot, and remembers its size unless it is open already.
func (s *snapshots) stat(node uint64, thread uint32) snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	snap := s.nodes[node]
	if !snap.opened {
		s.withdraw(snap.file, thread)
		s.quotes = append(s.quotes, quote{snap.file, thread, len(snap.text), time.Now()})
	}
	return snap
}

// open returns a snapshot as it was before this open.
func (s *snapshots) open(node uint64, thread uint32) snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	snap := s.nodes[node]
	s.nodes[node] = snapshot{snap.file, snap.text, snap.taken, true}
	s.withdraw(snap.file, thread)
	return snap
}

func (s *snapshots) withdraw(file uint64, thread uint32) {
	s.quotes = slices.DeleteFunc(s.quotes, func(q quote) bool {
		return q.file == file && q.thread == thread || time.Since(q.given) > fresh
	})
}

func (s *snapshots) forget(node uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.nodes, node)
}

// fit brings a text to a size by changing only what no program reads: the width of
// an indentation or a gap, or the end of a metric's help. Where it cannot, the text stays.
func fit(text []byte, size int) []byte {
	if len(text) == size {
		return text
	}
	var fitted []byte
	excess, done := len(text)-size, 0
	slack := regexp.MustCompile(`(?m)^# HELP \S+ \S.*?([\w ,.;:']*)$| ( +)`) // plain characters, so that no cut splits one
	for _, match := range slack.FindAllSubmatchIndex(text, -1) {
		end := match[1]
		cut := min(excess, end-max(match[2], match[4]))
		fitted = append(fitted, text[done:end-max(cut, 0)]...)
		fitted = append(fitted, bytes.Repeat([]byte{' '}, max(-cut, 0))...)
		excess, done = excess-cut, end
		if excess == 0 {
			return append(fitted, text[done:]...)
		}
	}
	return text
}
