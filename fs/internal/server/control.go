package server

import (
	"encoding/json"
	"slices"
	"syscall"
	"time"

	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/balance/ici"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/internal/recording"
	"github.com/womfs/womfs/meta"
)

// The control directory, which opens by name and is left out of listings, and
// the control files that the command line uses.
const (
	ControlDir    = ".womfs"
	StatsFile     = "stats.json"
	HealthFile    = "health"
	ResetFile     = "reset"
	FilesFile     = "files.json"
	GroupsFile    = "groups.json"
	RecordingFile = "recording"
	// NotRecording is what RecordingFile holds without a recording.
	NotRecording = "off\n"
	// Healthy is what HealthFile holds while the volume takes changes, and RecordingFile while the recording lacks nothing.
	Healthy = "ok\n"
)

// The control directory's nodes take inode numbers that a volume never gives out.
const (
	controlNode = volume.Root + 1 + iota
	textNode
	jsonNode
	metricsNode
	prometheusNode
	healthNode
	summaryNode
	filesNode
	recordingNode
	resetNode
	groupsNode
)

func isControl(node uint64) bool {
	return node >= controlNode && node <= groupsNode || node > firstSnapshot
}

func isControlName(dir uint64, name string) bool {
	return dir == controlNode || dir == volume.Root && name == ControlDir
}

func controlEntries() []meta.Entry {
	entries := []meta.Entry{{Name: ".", Inode: controlNode, Type: unix.S_IFDIR}, {Name: "..", Inode: volume.Root, Type: unix.S_IFDIR}}
	for i, name := range []string{"stats", StatsFile, "metrics", "metrics.prom", HealthFile, "summary", FilesFile, RecordingFile, ResetFile, GroupsFile} {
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
	recording *recording.Writer
	merging   *mergeWatch
	owner     fuse.Owner
	started   time.Time
	snapshots snapshots
	texts     handles[[]byte] // what each open file reads
}

func (c *control) ownedBy(caller fuse.Caller) bool {
	return caller.Uid == c.owner.Uid || caller.Uid == 0
}

func (c *control) attr(snap snapshot) fuse.Attr {
	size := uint64(len(snap.text))
	a := fuse.Attr{
		Ino: snap.file, Mode: unix.S_IFREG | 0o444, Nlink: 1, Owner: c.owner,
		Size: size, Blocks: (size + 511) / 512, Blksize: volume.BlockSize, // with no blocks, a sparse copy would skip the file
	}
	switch snap.file {
	case controlNode:
		a.Mode = unix.S_IFDIR | 0o555
		a.Nlink = 2
	case filesNode, groupsNode:
		a.Mode = unix.S_IFREG | 0o400 // the file has names from directories that others may not list
	case resetNode:
		a.Mode = unix.S_IFREG | 0o644 // the file reads as empty, so that the whole directory can be copied
		snap.taken = c.started        // tar opens no empty file, and compares two lookups
	}
	a.SetTimes(&snap.taken, &snap.taken, &snap.taken)
	return a
}

// stat is never cached, so that snapshots learns each size that a caller is given.
func (c *control) stat(in *fuse.InHeader) fuse.Attr {
	if in.NodeId > firstSnapshot {
		return c.attr(c.snapshots.stat(in.NodeId, in.Pid))
	}
	return c.attr(snapshot{file: in.NodeId, taken: c.started})
}

func (c *control) lookup(in *fuse.InHeader, name string, out *fuse.EntryOut) error {
	if in.NodeId == volume.Root {
		name = "."
	}
	entries := controlEntries()
	i := slices.IndexFunc(entries, func(e meta.Entry) bool { return e.Name == name })
	if i < 0 {
		return syscall.ENOENT
	}
	file := entries[i].Inode
	if file == controlNode {
		fillEntry(out, c.attr(snapshot{file: file, taken: c.started}), cacheTimeout)
		return nil
	}
	text, err := c.render(file)
	if err != nil {
		return err
	}
	node, snap := c.snapshots.add(file, in.Pid, text)
	*out = fuse.EntryOut{NodeId: node, Attr: c.attr(snap)} // with no timeout, so that the next use of the name asks again
	return nil
}

func (c *control) open(in *fuse.OpenIn, out *fuse.OpenOut) error {
	snap := c.snapshots.open(in.NodeId, in.Pid)
	// The files' modes refuse these opens too, but do not bind root.
	if in.Flags&unix.O_ACCMODE != unix.O_RDONLY && (snap.file != resetNode || !c.ownedBy(in.Caller)) {
		return syscall.EACCES
	}
	if snap.file == resetNode {
		out.OpenFlags = fuse.FOPEN_DIRECT_IO
		return nil
	}
	if snap.opened || time.Since(snap.taken) > snapshotMaxAge {
		// This open came with no lookup, through /proc or a bind mount. It gets the current figures, past the page cache.
		text, err := c.render(snap.file)
		if err != nil {
			return err
		}
		snap.text = resizeText(text, len(snap.text))
		out.OpenFlags = fuse.FOPEN_DIRECT_IO
	}
	out.Fh = c.texts.open()
	c.texts.set(out.Fh, snap.text)
	return nil
}

func (c *control) render(node uint64) ([]byte, error) {
	switch node {
	case resetNode:
		return nil, nil
	case healthNode:
		return problemText(c.volume.Health()), nil
	case recordingNode:
		if c.recording == nil {
			return []byte(NotRecording), nil
		}
		return problemText(c.recording.Flush()), nil
	case filesNode:
		return jsonText(c.volume.Files())
	case groupsNode:
		return jsonText(c.volume.Groups())
	}
	stats := c.volume.Stats()
	stats.ApplyModel(c.model)
	stats.Writeback.UnmergedBytes = c.merging.unmergedBytes()
	switch node {
	case textNode:
		return []byte(stats.Text()), nil
	case summaryNode:
		return []byte(stats.Summary()), nil
	case metricsNode:
		return []byte(stats.Metrics()), nil
	case prometheusNode:
		return []byte(stats.Prometheus()), nil
	}
	return jsonText(&stats)
}

func problemText(problem error) []byte {
	if problem == nil {
		return []byte(Healthy)
	}
	return []byte(problem.Error() + "\n")
}

func jsonText[T any](value T) ([]byte, error) {
	text, err := json.MarshalIndent(value, "", "  ")
	return append(text, '\n'), err
}

func (c *control) read(in *fuse.ReadIn) []byte {
	text, _ := c.texts.get(in.Fh)
	text = text[min(in.Offset, uint64(len(text))):]
	return text[:min(int(in.Size), len(text))]
}

func (c *control) seek(in *fuse.LseekIn, out *fuse.LseekOut) error {
	text, _ := c.texts.get(in.Fh)
	if in.Offset >= uint64(len(text)) {
		return syscall.ENXIO
	}
	out.Offset = in.Offset
	if in.Whence == unix.SEEK_HOLE {
		out.Offset = uint64(len(text))
	}
	return nil
}
