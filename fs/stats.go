package fs

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/womfs/womfs/blockdev"
	"github.com/womfs/womfs/fs/internal/server"
	"github.com/womfs/womfs/fs/internal/volume"
)

// servedMountpoint takes a mountpoint or a volume, and returns the mountpoint if a server is running for the volume.
func servedMountpoint(path string) (point string, err error) {
	if m, ok := mountAt(path); ok && m.stale() {
		return "", fmt.Errorf("the server of %s has died; mount %s again", path, m.volume)
	} else if ok {
		return m.point, nil
	}
	if m, ok := mountOfVolume(path); ok {
		return m.point, nil
	}
	if _, err := os.Stat(filepath.Join(path, volume.ImageName)); err != nil && !errors.Is(err, os.ErrPermission) {
		return "", fmt.Errorf("%s is neither a womfs mountpoint nor a volume; check the path", path)
	}
	return "", nil
}

func controlFile(point, name string) string { return filepath.Join(point, server.ControlDir, name) }

// ReadStats returns the figures of a mountpoint, or of a volume, mounted or not.
func ReadStats(path string) (stats blockdev.Stats, err error) {
	point, err := servedMountpoint(path)
	if err != nil {
		return stats, err
	}
	if point == "" {
		err = withVolume(path, true, func(v *volume.Volume) error {
			stats = v.Stats()
			return nil
		})
		return stats, err
	}
	text, err := os.ReadFile(controlFile(point, server.StatsFile))
	if err == nil {
		err = json.Unmarshal(text, &stats)
	}
	if err != nil {
		return stats, fmt.Errorf("read the stats: %w", err)
	}
	return stats, nil
}

// ResetStats zeroes all counters but wear, on a mountpoint or a volume. Only the owner may.
func ResetStats(path string) error {
	point, err := servedMountpoint(path)
	if err != nil {
		return err
	}
	if point == "" {
		return withVolume(path, false, (*volume.Volume).ResetStats)
	}
	if err := os.WriteFile(controlFile(point, server.ResetFile), []byte("1\n"), 0); errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("only the user who mounted the volume can reset its stats: %w", err)
	} else if err != nil {
		return fmt.Errorf("reset the stats: %w", err)
	}
	return nil
}

// Health returns why a mounted volume refuses changes, such as a full host
// disk. It returns nil if the volume takes changes, or is not mounted.
func Health(path string) error {
	text, err := readControl(path, server.HealthFile)
	if err != nil || text == "" || text == server.Healthy {
		return err
	}
	return errors.New(strings.TrimSpace(text))
}

// CheckRecording brings the file of a mount's recording up to date, and returns why the recording is
// incomplete. It returns nil if the recording lacks nothing, or if no server at the path tells of a recording.
func CheckRecording(path string) error {
	text, _ := readControl(path, server.RecordingFile) // empty after an error
	if text == "" || text == server.Healthy || text == server.NotRecording {
		return nil
	}
	return errors.New(strings.TrimSpace(text))
}

// readControl returns the text of a control file, or nothing for a volume that is not mounted.
func readControl(path, name string) (string, error) {
	point, err := servedMountpoint(path)
	if err != nil || point == "" {
		return "", err
	}
	text, err := os.ReadFile(controlFile(point, name))
	return string(text), err
}

// ReadFiles lists the files of a mounted volume that had the most programs, since
// the volume was mounted or its stats were reset. Only the user who mounted the volume, and root, may read the list.
func ReadFiles(path string) (files []blockdev.FileWrites, err error) {
	return readWrites(path, server.FilesFile)
}

// ReadGroups is ReadFiles for the groups of the files.
func ReadGroups(path string) (groups []blockdev.FileWrites, err error) {
	return readWrites(path, server.GroupsFile)
}

func readWrites(path, name string) (files []blockdev.FileWrites, err error) {
	text, err := readControl(path, name)
	switch {
	case errors.Is(err, os.ErrPermission):
		return nil, fmt.Errorf("only the user who mounted the volume can list its files: %w", err)
	case err != nil:
		return nil, err
	case text == "":
		return nil, fmt.Errorf("%s is not mounted, and only a mount counts by file; ask before you unmount it, or use mount --record", path)
	}
	if err := json.Unmarshal([]byte(text), &files); err != nil {
		return nil, fmt.Errorf("read the table of files: %w", err)
	}
	return files, nil
}
