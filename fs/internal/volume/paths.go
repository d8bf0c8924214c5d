package volume

import (
	"fmt"
	"path"

	"github.com/womfs/womfs/meta"
)

// Paths names inodes in messages. It has one directory entry for each inode that has any.
type Paths map[uint64]meta.Entry

// Of returns an inode's path, from the root if the entries lead there. Inode 0 has none.
func (p Paths) Of(number uint64) string {
	if number == 0 {
		return ""
	}
	var tail string
	for range len(p) + 1 { // bounded, in case of a loop
		e, named := p[number]
		if !named {
			break
		}
		tail = path.Join(e.Name, tail)
		number = e.Dir
	}
	if number == Root {
		return "/" + tail
	}
	return path.Join(fmt.Sprintf("(inode %d)", number), tail)
}
