package fs

import (
	"cmp"
	"os"
	"slices"
	"strings"
)

// inUtab reports whether mount(8) has a line for the mount in its own table, as it does for options such as user.
func (m mountEntry) inUtab() bool {
	table, _ := os.ReadFile(cmp.Or(os.Getenv("LIBMOUNT_UTAB"), "/run/mount/utab")) // most machines have none
	escape := strings.NewReplacer(" ", `\040`, "\t", `\011`, "\n", `\012`, `\`, `\134`)
	return slices.Contains(strings.Fields(string(table)), "TARGET="+escape.Replace(m.point))
}
