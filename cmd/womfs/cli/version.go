package cli

import (
	"cmp"
	"fmt"
	"runtime/debug"
)

const module = "github.com/womfs/womfs"

// buildVersion is the tag or the commit that the Go tool stamped in, for citing beside figures.
func buildVersion() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "devel"
	}
	for _, used := range info.Deps {
		if used.Path == module { // the program is a user's own
			return fmt.Sprintf("%s in %s %s", versionOf(*cmp.Or(used.Replace, used)), info.Main.Path, versionOf(info.Main))
		}
	}
	return versionOf(info.Main)
}

func versionOf(m debug.Module) string {
	if m.Version == "" || m.Version == "(devel)" {
		return "devel"
	}
	return m.Version
}
