package lines

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
)

// compareNames orders numbers by their value, so that day2 comes before day10.
func compareNames(a, b string) int {
	for a != "" && b != "" {
		i := countDigits(a)
		j := countDigits(b)
		x := strings.TrimLeft(a[:i], "0")
		y := strings.TrimLeft(b[:j], "0")
		if i == 0 || j == 0 { // not two numbers, so one byte of each is compared
			i, j = 1, 1
			x = a[:1]
			y = b[:1]
		}
		if order := cmp.Or(len(x)-len(y), strings.Compare(x, y)); order != 0 {
			return order
		}
		a = a[i:]
		b = b[j:]
	}
	return len(a) - len(b)
}

// Printable quotes a name that has control characters, which could act on the terminal.
func Printable(name string) string {
	if quoted := fmt.Sprintf("%q", name); quoted[1:len(quoted)-1] != name {
		return quoted
	}
	return name
}

func withoutCompression(name string) string {
	if ext := path.Ext(name); slices.Contains([]string{".gz", ".bz2", ".xz", ".zst"}, ext) {
		return strings.TrimSuffix(name, ext)
	}
	return name
}

// maxListed is the most names that a message lists.
const maxListed = 10

// List joins names for a message, the first few if there are many.
func List(names []string) string {
	if len(names) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxListed], ", "), len(names)-maxListed)
	}
	return strings.Join(names, ", ")
}

// countDigits returns how many digits name starts with.
func countDigits(name string) int { return len(name) - len(strings.TrimLeft(name, "0123456789")) }
