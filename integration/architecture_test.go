package integration

import (
	"go/types"
	"slices"
	"strings"
	"testing"

	"github.com/womfs/womfs/internal/testkit"
)

func TestImportsPointDown(t *testing.T) {
	// A package belongs to the first layer that its path starts with.
	layers := []string{"cmd", "fs", "meta", "blockdev/experiment", "internal/testkit/chaos", "blockdev", "balance", "wom", "internal"}
	// The engine knows no scheme, and a built-in scheme uses nothing that a user's scheme cannot use.
	needOnlyPlacement := []string{"blockdev/internal/ftl", "blockdev/placement", "blockdev/placement/schemes"}
	layerOf := func(path string) int {
		return slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(path+"/", module+layer+"/") })
	}
	for line := range strings.Lines(run(t, "..", "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		paths := strings.Fields(line)
		from := paths[0]
		for _, to := range paths[1:] {
			switch ours := strings.HasPrefix(to, module); {
			case ours && layerOf(to) < layerOf(from):
				t.Errorf("%s imports %s, which is above it", from, to)
			case ours && slices.Contains(needOnlyPlacement, strings.TrimPrefix(from, module)) && to != module+"blockdev/placement":
				t.Errorf("%s needs only package placement, and imports %s", from, to)
			case strings.Contains(to, "/badger/") && from != module+"meta":
				t.Errorf("%s imports Badger", from)
			}
		}
	}
}

// go doc shows no field or method of a type that is declared in an internal package.
func TestEveryPublicTypeIsDeclaredWhereItsDocsShowIt(t *testing.T) {
	testkit.Slow(t)
	for _, p := range publicPackages(t) {
		for _, name := range p.Scope().Names() {
			object := p.Scope().Lookup(name)
			declared, ok := types.Unalias(object.Type()).(*types.Named)
			if ok && object.Exported() && declared.Obj().Pkg() != nil && isInternal(declared.Obj().Pkg().Path()) {
				t.Errorf("%s.%s has the internal type %s", p.Path(), name, declared)
			}
		}
	}
}
