package server

import (
	"encoding/json"
	"syscall"
	"time"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/meta"
)

// The control directory, which opens by name and is left out of listings, and
// those of its files that the command line uses.
const (
	ControlDir = ".womfs"
	StatsFile  = "stats.json"
	HealthFile = "health"
	ResetFile  = "reset"
	// Healthy is what HealthFile holds while the volume takes changes.
	Healthy = "ok\n"
)

// Its nodes take inode numbers that a volume never gives out.
const (
	controlNode = volume.Root + 1 + iota
	textNode
	jsonNode
	metricsNode
	healthNode
	resetNode
)

func isControl(node uint64) bool { return node >= controlNode && node <= resetNode }

func isControlName(dir uint64, name string) bool {
	return dir == controlNode || dir == volume.Root && name == ControlDir
}

func controlEntries() []meta.Entry {
	entries := []meta.Entry{{Name: ".", Inode: controlNode, Type: unix.S_IFDIR}, {Name: "..", Inode: volume.Root, Type: unix.S_IFDIR}}
	for i, name := range []string{"stats", StatsFile, "metrics", HealthFile, ResetFile} {
		entries = append(entries, meta.Entry{Name: name, Inode: uint64(textNode + i), Type: unix.S_IFREG})
	}
	for i := range entries {
		entries[i].Cookie = uint64(i + 1)
	}
	return entries
}

// control serves the control directory. Each open of a file takes one snapshot.
type control struct {
	volume    *volume.Volume
	model     ici.Model
	owner     fuse.Owner
	started   time.Time
	snapshots handles[[]byte]
}

func (c *control) ownedBy(caller fuse.Caller) bool {
	return caller.Uid == c.owner.Uid || caller.Uid == 0
}

func (c *control) attr(node uint64) fuse.Attr {
	a := fuse.Attr{Ino: node, Mode: unix.S_IFREG | 0o444, Nlink: 1, Owner: c.owner, Blksize: volume.BlockSize}
	switch node {
	case controlNode:
		a.Mode, a.Nlink = unix.S_IFDIR|0o555, 2
	case resetNode:
		a.Mode = unix.S_IFREG | 0o200
	}
	a.SetTimes(&c.started, &c.started, &c.started)
	return a
}

func (c *control) lookup(dir uint64, name string, out *fuse.EntryOut) fuse.Status {
	if dir == volume.Root {
		name = "."
	}
	for _, e := range controlEntries() {
		if e.Name == name {
			entry(out, c.attr(e.Inode))
			return fuse.OK
		}
	}
	return fuse.ENOENT
}

func (c *control) open(in *fuse.OpenIn, out *fuse.OpenOut) error {
	// The modes say the same, but do not bind root.
	if in.Flags&unix.O_ACCMODE != unix.O_RDONLY && (in.NodeId != resetNode || !c.ownedBy(in.Caller)) {
		return syscall.EACCES
	}
	snapshot, err := c.render(in.NodeId)
	if err != nil {
		return err
	}
	out.Fh, out.OpenFlags = c.snapshots.open(), fuse.FOPEN_DIRECT_IO // the files have no size, so reads must bypass the cache
	c.snapshots.set(out.Fh, snapshot)
	return nil
}

func (c *control) render(node uint64) ([]byte, error) {
	switch node {
	case resetNode:
		return nil, nil
	case healthNode:
		if problem := c.volume.Health(); problem != nil {
			return []byte(problem.Error() + "\n"), nil //nolint:nilerr // the problem is the file's text
		}
		return []byte(Healthy), nil
	}
	stats := c.volume.Stats()
	stats.ApplyModel(c.model)
	switch node {
	case textNode:
		return []byte(stats.Text()), nil
	case metricsNode:
		return []byte(stats.Metrics()), nil
	}
	text, err := json.MarshalIndent(&stats, "", "  ")
	return append(text, '\n'), err
}

func (c *control) read(in *fuse.ReadIn) []byte {
	snapshot, _ := c.snapshots.get(in.Fh)
	snapshot = snapshot[min(in.Offset, uint64(len(snapshot))):]
	return snapshot[:min(int(in.Size), len(snapshot))]
}
