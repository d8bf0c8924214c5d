package meta

import (
	"cmp"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dgraph-io/badger/v4"
	"golang.org/x/sys/unix"

	"github.com/womfs/womfs/internal/host"
)

// The kinds of file that Badger keeps, beside its manifest.
const (
	tableExt    = ".sst"
	logExt      = ".mem"
	valueLogExt = ".vlog"
	lockName    = "LOCK"
	// logHeaderBytes is what a log of either kind has before its first entry.
	logHeaderBytes = 20
)

// closedCleanly looks for what Badger removes when it closes: its logs and its lock file.
func closedCleanly(dir string) bool {
	files, err := os.ReadDir(dir)
	return err == nil && !slices.ContainsFunc(files, func(file os.DirEntry) bool {
		return filepath.Ext(file.Name()) == logExt || file.Name() == lockName
	})
}

// logNames lists the write-ahead logs, oldest first.
func logNames(dir string) (names []string, err error) {
	files, err := os.ReadDir(dir)
	for _, file := range files {
		if filepath.Ext(file.Name()) == logExt {
			names = append(names, file.Name())
		}
	}
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	return names, err
}

// dispensable reports whether a file holds nothing, and Badger makes it again.
// Badger would fail on one that is damaged, or that a kill left with no length.
func dispensable(path string) bool {
	switch name := filepath.Base(path); filepath.Ext(name) {
	case logExt, valueLogExt:
		file, err := os.Open(path)
		if err != nil {
			return false
		}
		first := make([]byte, 8)
		n, err := file.ReadAt(first, logHeaderBytes)
		onlyHeader := n == 0 && errors.Is(err, io.EOF)
		unusedValueLog := err == nil && slices.Max(first) == 0 && filepath.Ext(name) == valueLogExt
		closeErr := file.Close()
		return closeErr == nil && (onlyHeader || unusedValueLog)
	default:
		return name == "DISCARD" || name == badger.KeyRegistryFileName || name == ownCopyName || name == newManifestName
	}
}

// prepare readies a directory for Badger to write in.
func prepare(on *host.Host, dir string) error {
	files, err := os.ReadDir(dir)
	for _, file := range files {
		path := filepath.Join(dir, file.Name())
		switch {
		case err != nil:
		case dispensable(path):
			err = os.RemoveAll(path)
		case errors.Is(access(path), os.ErrPermission):
			err = replaceWithOwnCopy(on, path)
		case filepath.Ext(path) == logExt || file.Name() == badger.ManifestFilename:
			// A kill or a failed sync can leave an entry that is whole but not durable, and the caller will build on it.
			err = host.Rewrite(on, path)
		}
	}
	return err
}

// access returns nil if this process may read and write a file.
func access(path string) error {
	return unix.Faccessat(unix.AT_FDCWD, path, unix.R_OK|unix.W_OK, unix.AT_EACCESS)
}

// copyFile skips holes, which are most of a log.
func copyFile(to, from string) (err error) {
	source, err := host.Open(nil, from, os.O_RDONLY)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, target.Close()) }()
	size, err := source.Size()
	if err != nil {
		return err
	}
	if err := host.CopyData(target, source); err != nil {
		return err
	}
	return target.Truncate(size)
}
