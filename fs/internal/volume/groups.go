package volume

import (
	"cmp"

	"github.com/womfs/womfs/meta"
)

// placesByGroup reports whether the device's scheme may go by the groups of the writes.
func (o Options) placesByGroup() bool { return o.Policy.Hints || o.Policy.Scheme != nil }

// restoreGroups tells the device the group of each file's data, by the files' current names. The volume's format then needs no field for the group.
func (v *Volume) restoreGroups() error {
	paths := Paths{}
	err := v.store.Names(func(e meta.Entry) bool {
		paths[e.Inode] = e
		return true
	})
	if err != nil {
		return err
	}
	var refused error
	err = v.store.Extents(meta.Every, func(inode uint64, _ int64, extents []meta.Extent) {
		group := v.options.Groups.Of(paths.Of(inode))
		for _, e := range extents {
			refused = cmp.Or(refused, v.device.SetGroup(group.Number, int64(e.Start)*BlockSize, int64(e.Count)*BlockSize))
		}
	})
	return cmp.Or(err, refused)
}
