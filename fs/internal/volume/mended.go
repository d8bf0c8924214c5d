package volume

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/womfs/womfs/meta"
)

// noteMending names the files whose logical blocks recovery is about to mend, in
// a warning and in the metadata. The note is durable before any cell changes, so no crash can hide them.
func (v *Volume) noteMending(logical []int64) error {
	slices.Sort(logical)
	files := map[uint64][]int64{}
	err := v.store.Extents(meta.Every, func(number uint64, window int64, extents []meta.Extent) {
		for _, e := range extents {
			start := int64(e.Start)
			for i, _ := slices.BinarySearch(logical, start); i < len(logical) && logical[i] < start+int64(e.Count); i++ {
				files[number] = append(files[number], window*meta.WindowBlocks+int64(e.Offset)+logical[i]-start)
			}
		}
	})
	if err != nil {
		return err
	}
	names := Paths{}
	err = v.store.Names(func(e meta.Entry) bool {
		if IsDir(e.Type) || files[e.Inode] != nil {
			names[e.Inode] = e
		}
		return true
	})
	if err != nil {
		return err
	}
	for _, number := range slices.Sorted(maps.Keys(files)) {
		v.options.Log.Warn(fmt.Sprintf("%q: %s", names.Of(number), DescribeMended(files[number])))
		for _, block := range files[number] {
			v.store.SetMended(number, block, true)
		}
	}
	if v.options.ReadOnly {
		return nil
	}
	batch := v.store.Freeze()
	if err := batch.Commit(); err != nil {
		return err
	}
	v.store.Settle()
	return nil
}

// DescribeMended words the warning about the mended blocks of a file.
func DescribeMended(blocks []int64) string {
	which := "block"
	if len(blocks) > 1 {
		which = "blocks"
	}
	return fmt.Sprintf("%s %s: found torn after a crash, and mended; damage can pass for a tear, so check the data",
		which, strings.ReplaceAll(strings.Trim(fmt.Sprint(blocks), "[]"), " ", ", "))
}
