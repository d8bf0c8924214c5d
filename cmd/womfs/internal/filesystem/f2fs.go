package filesystem

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// f2fs has no mark on the nodes and directories among its file data, but it counts what it writes by kind.
type f2fs struct {
	unsorted
	device string
}

// readF2FS reads struct f2fs_super_block.
func readF2FS(m Made) (Layout, error) {
	const superAt = 1024
	first, err := m.superblock(0, superAt, "\x10\x20\xf5\xf2")
	if err != nil {
		return nil, err
	}
	super := first[superAt:]
	var (
		mainArea     = int64(binary.LittleEndian.Uint32(super[92:])) << binary.LittleEndian.Uint32(super[16:])
		features     = binary.LittleEndian.Uint32(super[2180:])
		namesDevices = super[2201] != 0
	)
	if namesDevices {
		return nil, errOtherDevice
	}
	fixed := areas{{0, mainArea, Metadata}}
	if features&0x2000 != 0 {
		return unsorted{fixed, "compression"}, nil
	}
	return f2fs{unsorted{areas: fixed}, filepath.Base(m.Device)}, nil
}

// FileData starts the count at its first call.
func (f f2fs) FileData() (int64, error) {
	settings := filepath.Join("/sys/fs/f2fs", f.device)
	enableErr := os.WriteFile(filepath.Join(settings, "iostat_enable"), []byte("1"), 0)
	iostat, iostatErr := os.ReadFile(filepath.Join("/proc/fs/f2fs", f.device, "iostat_info"))
	moved, movedErr := os.ReadFile(filepath.Join(settings, "moved_blocks_background"))
	if errors.Join(enableErr, iostatErr, movedErr) != nil {
		return 0, uncountable("a kernel that keeps no statistics for f2fs")
	}
	if strings.TrimSpace(string(moved)) != "0" { // f2fs counts the blocks that it moves there as written by their files
		return 0, uncountable("cleaning in the background, which background_gc=off stops")
	}
	return f2fsFileData(string(iostat))
}

// f2fsFileData adds up the bytes of direct writes and of writeback. Checkpoints and cleaning have lines of their own.
func f2fsFileData(iostat string) (total int64, err error) {
	writes, _, _ := strings.Cut(iostat, "[READ]")
	lines := regexp.MustCompile(`(?m)^(?:app direct(?: data)?|fs data):\s+(\d+)`).FindAllStringSubmatch(writes, -1)
	if len(lines) != 2 {
		return 0, uncountable("this kernel's statistics for f2fs")
	}
	for _, line := range lines {
		bytes, err := strconv.ParseInt(line[1], 10, 64)
		if err != nil {
			return 0, fmt.Errorf("read the statistics of f2fs: %w", err)
		}
		total += bytes
	}
	return total, nil
}
