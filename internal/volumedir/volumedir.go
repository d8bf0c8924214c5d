// Package volumedir knows a volume from the outside: the names of its parts, the sizes that it can have, and which paths lie in a volume.
package volumedir

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/dustin/go-humanize"
)

// What a volume's directory holds.
const (
	ImageName = "nand.img"
	MetaName  = "meta"
)

const (
	leastBytes, mostBytes = 4 << 10, 512 << 30
	// mostLinks is how many symbolic links Linux follows in one path.
	mostLinks = 40
)

// CheckSize refuses a usable or raw size that no volume can have. A chip in memory can be larger.
func CheckSize(bytes int64) error {
	if bytes < leastBytes || bytes > mostBytes {
		return fmt.Errorf("a volume of %s is impossible; use 4KiB to %s", humanize.IBytes(uint64(max(bytes, 0))), humanize.IBytes(mostBytes))
	}
	return nil
}

// CheckOutside refuses the path of an output if writing there, or making its directories, would change a volume.
func CheckOutside(path string) error {
	if !filepath.IsAbs(path) {
		working, err := os.Getwd()
		if err != nil {
			return err
		}
		path = working + "/" + path
	}
	for dir := resolve(path, new(mostLinks)); dir != "/"; dir = filepath.Dir(dir) {
		if isVolume(dir) {
			return fmt.Errorf("it must lie outside the volume %s", dir)
		}
	}
	return nil
}

func isVolume(dir string) bool {
	_, imageErr := os.Lstat(filepath.Join(dir, ImageName))
	_, metaErr := os.Lstat(filepath.Join(dir, MetaName))
	return imageErr == nil && metaErr == nil
}

// resolve follows the links of an absolute path as open(2) would. Unlike filepath.EvalSymlinks, resolve takes a path or a link whose end is missing.
func resolve(path string, linksLeft *int) string {
	parent, name := filepath.Split(strings.TrimRight(path, "/"))
	if name == "" {
		return "/"
	}
	parent = resolve(parent, linksLeft)
	path = filepath.Join(parent, name)
	target, err := os.Readlink(path)
	if err != nil || *linksLeft == 0 {
		return path
	}
	*linksLeft--
	if !filepath.IsAbs(target) {
		target = parent + "/" + target
	}
	return resolve(target, linksLeft)
}
