package fsck_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/fs/internal/fsck"
	"github.com/womfs/womfs/fs/internal/volume"
	"github.com/womfs/womfs/fs/internal/volumetest"
	"github.com/womfs/womfs/internal/testkit"
	"github.com/womfs/womfs/meta"
)

// sample is a volume with /dir/sub, and the files /dir/file and /other.
type sample struct {
	volume.Offline
	t                     *testing.T
	dir, sub, file, other uint64
}

func (s sample) entry(dir uint64, name string) meta.Entry {
	e, err := s.Store().Entry(dir, name)
	testkit.Must(s.t, err)
	return e
}

func (s sample) edit(number uint64, change func(*meta.Inode)) {
	in, err := s.Store().Inode(number)
	testkit.Must(s.t, err)
	change(&in)
	s.Store().SetInode(number, &in)
}

func TestCheckFindsAndRepairsEachKindOfFault(t *testing.T) {
	for want, spoil := range map[string]func(sample){
		"/dir/file: its link count is 3":    func(s sample) { s.edit(s.file, func(in *meta.Inode) { in.Links = 3 }) },
		"/dir: its link count is 9":         func(s sample) { s.edit(s.dir, func(in *meta.Inode) { in.Links = 9 }) },
		"/dir: its entry count":             func(s sample) { s.edit(s.dir, func(in *meta.Inode) { in.Entries = 0 }) },
		"/dir: its last cookie":             func(s sample) { s.edit(s.dir, func(in *meta.Inode) { in.LastCookie = 0 }) },
		"/dir/sub: its parent":              func(s sample) { s.edit(s.sub, func(in *meta.Inode) { in.Parent = volume.Root }) },
		"/dir/file: its block count":        func(s sample) { s.edit(s.file, func(in *meta.Inode) { in.Blocks = 0 }) },
		"/dir/file: its size of extended":   func(s sample) { s.Store().SetXattr(s.file, "user.x", nil) },
		"\"user.x\" outlived its inode":     func(s sample) { s.Store().SetXattr(99, "user.x", nil) },
		"/: entry \"other\" has no":         func(s sample) { s.Store().DeleteInode(s.other) },
		"no directory leads to it":          func(s sample) { s.Store().DeleteEntry(s.entry(volume.Root, "dir")) },
		"/dir/file: it is wrongly marked":   func(s sample) { s.Store().SetOrphan(s.file, true) },
		"would be given out again":          func(s sample) { s.Record().NextInode = s.file },
		"the inode count":                   func(s sample) { s.Record().Inodes = 1 },
		"the allocation bitmap is wrong":    func(s sample) { s.Allocator().Mark(0, false) },
		"belong to no file":                 func(s sample) { s.Store().SetExtents(s.other, 0, nil) },
		"/other: the extent at block 0 lie": func(s sample) { s.Store().SetExtents(s.other, 0, []meta.Extent{{Count: 1, Start: 1 << 30}}) },
		"shares blocks with \"/dir/file\"":  func(s sample) { s.Store().SetExtents(s.other, 0, []meta.Extent{{Count: 1}}) },
		"/dir: its names and its listing": func(s sample) {
			e := s.entry(s.dir, "file")
			e.Name = "none"
			s.Store().DeleteEntry(e)
		},
		"is a second name for a directory": func(s sample) { // a loop, cut off from the root
			e := s.entry(volume.Root, "dir")
			s.Store().DeleteEntry(e)
			e.Dir = s.sub
			s.Store().SetEntry(e)
		},
	} {
		t.Run(want, func(t *testing.T) {
			path, v := volumetest.NewSmall(t)
			data := bytes.Repeat([]byte("womfs"), 2000)
			s := sample{t: t, dir: volumetest.MustMake(t, v, volume.Root, "dir", volumetest.DirMode, nil)}
			s.sub, s.file = volumetest.MustMake(t, v, s.dir, "sub", volumetest.DirMode, nil), volumetest.MustMake(t, v, s.dir, "file", volumetest.FileMode, data)
			s.other = volumetest.MustMake(t, v, volume.Root, "other", volumetest.FileMode, []byte("other"))
			testkit.Must(t, v.Sync())
			testkit.Must(t, v.WithOffline(func(o volume.Offline) error {
				s.Offline = o
				spoil(s)
				return nil
			}))
			testkit.Must(t, v.Close())

			for _, repair := range []bool{false, true} {
				v = volumetest.MustOpen(t, path, !repair)
				found, err := volumetest.Problems(v, repair)
				if err != nil || !slices.ContainsFunc(found, func(f fsck.Finding) bool { return strings.Contains(f.Path+": "+f.Text, want) }) {
					t.Errorf("repair %t: %v, %v", repair, found, err)
				}
				testkit.Must(t, v.Close())
			}
			v = volumetest.MustOpen(t, path, false)
			if found, err := volumetest.Problems(v, false); err != nil || len(found) > 0 {
				t.Errorf("after the repair: %v, %v", found, err)
			}
			testkit.Must(t, v.Start())
			got := make([]byte, len(data))
			if _, err := v.Read(s.file, got, 0); err != nil || !bytes.Equal(got, data) {
				t.Errorf("the repair cost a file its data: %v", err)
			}
			testkit.Must(t, v.Close())
		})
	}
}
