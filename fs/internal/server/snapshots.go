package server

import (
	"bytes"
	"regexp"
	"slices"
	"sync"
	"time"
)

// snapshotMaxAge is how far apart the steps of copying a control file may lie: a stat, a lookup and an open.
const snapshotMaxAge = 2 * time.Second

// snapshot is a control file at one moment. Each lookup makes one, as a node of its own, so that it
// has a true size and its own page cache: sendfile, splice and mmap use only those.
type snapshot struct {
	file   uint64 // the inode number that it shows
	text   []byte
	taken  time.Time
	opened bool
}

// statSize is a size that stat gave to a thread. An archiver writes it down and only
// then opens the file, so the snapshot that it opens must have that size.
type statSize struct {
	file   uint64
	thread uint32
	size   int
	given  time.Time
}

// firstSnapshot is above every inode number.
const firstSnapshot = 1 << 63

// snapshots holds those that the kernel has looked up, by node.
type snapshots struct {
	mu        sync.Mutex
	nodes     map[uint64]snapshot
	last      uint64
	statSizes []statSize // oldest first
}

// add keeps a snapshot, at the size that stat last gave if there is one, and returns its node.
func (s *snapshots) add(file uint64, thread uint32, text []byte) (uint64, snapshot) {
	s.mu.Lock()
	defer s.mu.Unlock()
	size := len(text)
	for _, st := range slices.Backward(s.statSizes) {
		if st.file != file || time.Since(st.given) > snapshotMaxAge {
			continue
		}
		size = st.size // another thread's will do, since a goroutine can move between its stat and its open
		if st.thread == thread {
			break
		}
	}
	s.last++
	s.nodes[s.last] = snapshot{file: file, text: resizeText(text, size), taken: time.Now()}
	return s.last, s.nodes[s.last]
}

// stat returns a snapshot, and remembers its size unless it is open already.
func (s *snapshots) stat(node uint64, thread uint32) snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	snap := s.nodes[node]
	if !snap.opened {
		s.dropStatSizes(snap.file, thread)
		s.statSizes = append(s.statSizes, statSize{snap.file, thread, len(snap.text), time.Now()})
	}
	return snap
}

// open returns a snapshot as it was before this open.
func (s *snapshots) open(node uint64, thread uint32) snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	snap := s.nodes[node]
	s.nodes[node] = snapshot{snap.file, snap.text, snap.taken, true}
	s.dropStatSizes(snap.file, thread)
	return snap
}

// dropStatSizes forgets the size of a file that a thread was given, and all that have expired.
func (s *snapshots) dropStatSizes(file uint64, thread uint32) {
	s.statSizes = slices.DeleteFunc(s.statSizes, func(st statSize) bool {
		return st.file == file && st.thread == thread || time.Since(st.given) > snapshotMaxAge
	})
}

func (s *snapshots) forget(node uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.nodes, node)
}

// resizeText brings a text to a size by changing only what no program reads: the width of
// an indentation or a gap, or the end of a metric's help. Where it cannot, the text stays.
func resizeText(text []byte, size int) []byte {
	if len(text) == size {
		return text
	}
	var resized []byte
	excess := len(text) - size
	done := 0
	slack := regexp.MustCompile(`(?m)^# HELP \S+ \S.*?([\w ,.;:']*)$| ( +)|"(?:[^"\\\n]|\\.)*"`) // plain characters, so that no cut splits one
	for _, match := range slack.FindAllSubmatchIndex(text, -1) {
		if text[match[0]] == '"' { // the spaces in a file's name are read
			continue
		}
		end := match[1]
		cut := min(excess, end-max(match[2], match[4]))
		resized = append(resized, text[done:end-max(cut, 0)]...)
		resized = append(resized, bytes.Repeat([]byte{' '}, max(-cut, 0))...)
		excess -= cut
		done = end
		if excess == 0 {
			return append(resized, text[done:]...)
		}
	}
	return text
}
