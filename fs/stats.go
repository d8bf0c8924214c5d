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

// servedMountpoint takes a mountpoint or a volume, and returns the mountpoint if a server is running for it.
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
// disk. It returns nil if the volume takes them, or is not mounted.
func Health(path string) error {
	point, err := servedMountpoint(path)
	if err != nil || point == "" {
		return err
	}
	text, err := os.ReadFile(controlFile(point, server.HealthFile))
	if err != nil || string(text) == server.Healthy {
		return err
	}
	return errors.New(strings.TrimSpace(string(text)))
}
