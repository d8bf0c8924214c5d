package fs

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/server"
	"github.com/womfs/womfs/fs/internal/volume"
)

// Inspect returns the wordline that holds a 4 KiB block of a file. dir is a
// volume, mounted or not, or a mountpoint; path starts at the volume's root.
func Inspect(dir, path string, block int64) (line blockdev.Wordline, err error) {
	point, err := servedMountpoint(dir)
	if err != nil {
		return line, err
	}
	path = filepath.Join("/", path)
	if point != "" {
		line, err = server.Inspect(filepath.Join(point, path), block)
	} else {
		err = withVolume(dir, true, func(v *volume.Volume) (err error) {
			st := volume.Stat{Number: volume.Root}
			for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '/' }) {
				st, err = v.Lookup(st.Number, name)
				if err != nil {
					return err
				}
			}
			line, err = v.Inspect(st.Number, block)
			return err
		})
	}
	if err != nil {
		return line, fmt.Errorf("inspect %s, counted from the volume's root: %w", path, err)
	}
	return line, nil
}
