package volume

import (
	"fmt"
	"slices"
)

const (
	// maxKnownLinks is how many of a file's names are kept, to go by the next when one is removed.
	maxKnownLinks = 4
	// maxPathBytes bounds a line of a recording, and the memory of the table of files.
	maxPathBytes = 1024
)

// link is a name by which the kernel has reached an inode.
type link struct {
	dir  *inode
	name string
}

// names is what an inode in memory knows of its names, since the metadata leads only from a name to its inode.
type names struct {
	links []link
	// removed says that the one link is gone. A deleted file still counts under it.
	removed bool
	// path is right while Volume.renames equals pathAt, unless it is empty.
	path   string
	pathAt uint64
}

func (n *names) index(l link) int {
	return slices.IndexFunc(n.links, func(known link) bool { return known.name == l.name && known.dir.number == l.dir.number })
}

func (n *names) add(l link) {
	if n.removed {
		*n = names{}
	}
	n.path = ""
	if i := n.index(l); i >= 0 {
		n.links[i] = l // its directory may have left memory and come back
	} else if len(n.links) < maxKnownLinks {
		n.links = append(n.links, l)
	}
}

func (n *names) remove(l link) {
	switch i := n.index(l); {
	case i < 0:
	case len(n.links) == 1:
		n.removed = true
	default:
		n.links = slices.Delete(n.links, i, i+1)
		n.path = ""
	}
}

// pathOf returns the path under which a file's writes count. The caller holds mu.
func (v *Volume) pathOf(in *inode) string {
	if in.names.path == "" || in.names.pathAt != v.renames {
		in.names.path = buildPath(in)
		in.names.pathAt = v.renames
	}
	return in.names.path
}

func buildPath(in *inode) (path string) {
	for in.number != Root {
		if len(in.names.links) == 0 { // it was opened by a handle, or had no name at the last stop
			return fmt.Sprintf("(inode %d)%s", in.number, path)
		}
		first := in.names.links[0]
		if len(path)+len(first.name) >= maxPathBytes {
			return "..." + path
		}
		path = "/" + first.name + path
		in = first.dir
	}
	return path
}
