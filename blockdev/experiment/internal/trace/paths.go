package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// file is a file of a trace, or one that may be.
type file struct {
	name string
	// found is set if it is in a directory or an archive, and not named by the user.
	found bool
	// depth counts the archives and compressions around it.
	depth int
	// size is what a found file takes in its directory or archive.
	size  int64
	meter *meter
}

func (s *scanner) readPaths(paths []string, stdin io.Reader) error {
	if len(paths) == 0 {
		return errors.New("no trace is named")
	}
	paths = withAllCPUs(paths)
	// A missing file should not wait for the others to be read.
	for i, path := range paths {
		if path == "-" {
			if stdin == nil || slices.Contains(paths[:i], path) {
				return errors.New("standard input can be read only once")
			}
		} else if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("read the trace: %w", err)
		}
	}
	for _, path := range paths {
		var err error
		if path == "-" {
			m := &meter{source: stdin}
			err = s.readFile(file{name: "standard input", meter: m}, m)
		} else {
			err = s.readPath(path, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readPath reads a file or a directory, which was found in those above it.
func (s *scanner) readPath(path string, above []os.FileInfo) (err error) {
	f := file{name: printable(path), found: len(above) > 0}
	if f.found && s.skipByName(f, filepath.Base(path)) {
		return nil
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return fmt.Errorf("read the trace: %w", err)
	case slices.ContainsFunc(above, func(dir os.FileInfo) bool { return os.SameFile(dir, info) }):
		s.skip(f, "it links to a directory that it is in")
		return nil
	case info.IsDir():
		return s.readDirectory(path, append(above, info))
	case f.found && !info.Mode().IsRegular():
		s.skip(f, notRegular)
		return nil
	}
	in, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("read the trace: %w", err)
	}
	defer func() { err = errors.Join(err, in.Close()) }()
	f.size = info.Size()
	f.meter = &meter{source: in, file: in, size: info.Size()}
	return s.readFile(f, f.meter)
}

func (s *scanner) readDirectory(path string, above []os.FileInfo) error {
	entries, err := os.ReadDir(path)
	if err != nil {
		return fmt.Errorf("read the trace: %w", err)
	}
	slices.SortStableFunc(entries, func(a, b os.DirEntry) int { return compareNames(a.Name(), b.Name()) })
	for _, entry := range entries {
		if err := s.readPath(filepath.Join(path, entry.Name()), above); err != nil {
			return err
		}
	}
	return nil
}

// compareNames orders numbers by their value, so that day2 comes before day10.
func compareNames(a, b string) int {
	for a != "" && b != "" {
		_, i := leadingDigits([]byte(a))
		_, j := leadingDigits([]byte(b))
		if i == 0 || j == 0 {
			i, j = 1, 1
		}
		x, y := a[:i], b[:j]
		if isDigit(x[0]) && isDigit(y[0]) {
			x, y = strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
		}
		if order := cmp.Or(len(x)-len(y), strings.Compare(x, y)); order != 0 {
			return order
		}
		a, b = a[i:], b[j:]
	}
	return len(a) - len(b)
}

const cpuInfix = ".blktrace."

// cpuStem returns "sda" for sda.blktrace.3, compressed or not.
func cpuStem(path string) (string, bool) {
	i := strings.LastIndex(path, cpuInfix)
	if i < 0 {
		return "", false
	}
	cpu := withoutCompression(path[i+len(cpuInfix):])
	return path[:i], cpu != "" && strings.Trim(cpu, "0123456789") == ""
}

// withAllCPUs replaces sda.blktrace.0, or plain sda, with the files of all
// CPUs, once. One of them alone would hold only a part of the requests.
func withAllCPUs(paths []string) (all []string) {
	added := map[string]bool{}
	for _, path := range paths {
		stem, ok := cpuStem(path)
		if _, err := os.Stat(path); path == "-" || ok && err != nil || !ok && err == nil {
			all = append(all, path)
			continue
		}
		if !ok {
			stem = path
		}
		stem = filepath.Clean(stem + cpuInfix)
		if added[stem] {
			continue
		}
		added[stem] = true
		entries, _ := os.ReadDir(filepath.Dir(stem)) // if it fails, so does the path below
		var cpus []string
		for _, entry := range entries {
			name := filepath.Join(filepath.Dir(stem), entry.Name())
			if own, ok := cpuStem(name); ok && own+cpuInfix == stem {
				cpus = append(cpus, name)
			}
		}
		slices.SortFunc(cpus, compareNames)
		if len(cpus) == 0 {
			cpus = []string{path}
		}
		all = append(all, cpus...)
	}
	return all
}

// printable keeps a name from an archive from acting on the terminal.
func printable(name string) string {
	if quoted := fmt.Sprintf("%q", name); quoted[1:len(quoted)-1] != name {
		return quoted
	}
	return name
}
