package lines

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// partStem returns the STEM of a path that is STEM, the infix and a number, compressed or not.
func (w *Walker) partStem(path string) (string, bool) {
	i := strings.LastIndex(path, w.PartInfix)
	if i < 0 {
		return "", false
	}
	number := withoutCompression(path[i+len(w.PartInfix):])
	return path[:i], number != "" && strings.Trim(number, "0123456789") == ""
}

// withAllParts replaces the path of a part, or its bare stem, with the paths of
// all parts, once. One part alone would lack the requests of the other parts.
func (w *Walker) withAllParts(paths []string) (all []string) {
	added := map[string]bool{}
	for _, path := range paths {
		stem, ok := w.partStem(path)
		_, err := os.Stat(path)
		exists := err == nil
		isPart := ok && exists
		mayBeStem := !ok && !exists
		if path == "-" || !isPart && !mayBeStem {
			all = append(all, path)
			continue
		}
		if !ok {
			stem = path
		}
		stem = filepath.Clean(stem + w.PartInfix)
		if added[stem] {
			continue
		}
		added[stem] = true
		entries, _ := os.ReadDir(filepath.Dir(stem)) // if the listing fails, opening the path reports the error
		var parts []string
		for _, entry := range entries {
			name := filepath.Join(filepath.Dir(stem), entry.Name())
			if own, ok := w.partStem(name); ok && own+w.PartInfix == stem {
				parts = append(parts, name)
			}
		}
		slices.SortFunc(parts, compareNames)
		if len(parts) == 0 {
			parts = []string{path}
		}
		all = append(all, parts...)
	}
	return all
}

// MissingParts returns the numbers that no file has, below the highest number of any recording that was found in parts.
func (w *Walker) MissingParts() (missing []int) {
	names := slices.Clone(w.accepted)
	for _, f := range w.skipped { // an empty part is there all the same
		names = append(names, f.name)
	}
	numbers := map[string][]int{}
	for _, name := range names {
		stem, isPart := w.partStem(name)
		number, err := strconv.ParseUint(withoutCompression(strings.TrimPrefix(name, stem+w.PartInfix)), 10, 16)
		if isPart && err == nil {
			numbers[stem] = append(numbers[stem], int(number))
		}
	}
	for _, found := range numbers {
		for number := range slices.Max(found) {
			if !slices.Contains(found, number) {
				missing = append(missing, number)
			}
		}
	}
	slices.Sort(missing)
	return slices.Compact(missing)
}
