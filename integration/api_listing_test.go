package integration

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"

	"github.com/womfs/womfs/internal/testkit"
)

const module = "github.com/womfs/womfs/"

// apiListing writes a module's exported names as one Go package that imports nothing, in which
// nand.Chip is Blockdev_nand_Chip. Unlike export data, such a listing outlasts a toolchain and reads in a diff.
// As one package the listing also lets apidiff follow an alias to moved code, which apidiff cannot do across packages.
type apiListing map[string]string // each name's declaration

func listAPI(t testing.TB, packages []*types.Package) []byte {
	t.Helper()
	l := apiListing{}
	for _, p := range packages {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				l.declare(object)
			}
		}
	}
	text := "// The exported Go names of the last release. Written by make promises.\npackage api\n\n"
	for _, name := range slices.Sorted(maps.Keys(l)) {
		text += l[name] + "\n"
	}
	source, err := format.Source([]byte(text))
	testkit.Must(t, err)
	return source
}

func isInternal(path string) bool { return strings.Contains(path+"/", "/internal/") }

// declare adds an object, with the types that it reaches, and returns its name in the listing.
func (l apiListing) declare(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	path, ours := strings.CutPrefix(object.Pkg().Path(), module)
	name := regexp.MustCompile(`\W`).ReplaceAllString(path, "_") + "_" + object.Name()
	if object.Exported() && (!ours || !isInternal(path)) {
		name = strings.ToUpper(name[:1]) + name[1:]
	}
	if _, ok := l[name]; ok {
		return name
	}
	l[name] = "" // a type may reach itself
	switch object := object.(type) {
	case *types.Const:
		l[name] = fmt.Sprintf("const %s %s = %s", name, l.spell(object.Type()), constantText(object))
	case *types.Var:
		l[name] = fmt.Sprintf("var %s %s", name, l.spell(object.Type()))
	case *types.Func:
		l[name] = "func " + name + l.typeParameters(object.Signature().TypeParams()) + l.signature(object.Signature())
	case *types.TypeName:
		l[name] = l.typeDeclaration(name, object.Type(), ours)
	}
	return name
}

func constantText(c *types.Const) string {
	text := c.Val().ExactString()
	if c.Type().Underlying().(*types.Basic).Info()&types.IsFloat != 0 {
		text += ".0" // 99/100 would be a division of integers
	}
	return text
}

func (l apiListing) typeDeclaration(name string, declared types.Type, ours bool) string {
	if alias, ok := declared.(*types.Alias); ok {
		return fmt.Sprintf("type %s%s = %s", name, l.typeParameters(alias.TypeParams()), l.spell(alias))
	}
	named := declared.(*types.Named)
	head := "type " + name + l.typeParameters(named.TypeParams()) + " "
	if basic, ok := named.Underlying().(*types.Basic); !ours && ok {
		return head + basic.Name()
	} else if !ours {
		return head + "struct{}" // the type's contents are another module's promise
	}
	text := head
	if _, ok := named.Underlying().(*types.Struct); ok {
		text += l.structure(name, named)
	} else {
		text += l.spell(named.Underlying())
	}
	if types.IsInterface(named) {
		return text
	}
	receiver := name
	if n := named.TypeParams().Len(); n > 0 {
		receiver += "[" + join(n, ", ", func(i int) string { return named.TypeParams().At(i).Obj().Name() }) + "]"
	}
	for method := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		m, star := method.Obj().(*types.Func), ""
		if m.Exported() {
			if types.NewMethodSet(named).Lookup(nil, m.Name()) == nil {
				star = "*"
			}
			text += fmt.Sprintf("\nfunc (%s%s) %s%s", star, receiver, m.Name(), l.signature(m.Signature()))
		}
	}
	return text
}

// structure lists the exported fields without their tags; the JSON keys are checked on real output.
// A field's unnamed struct gets a name, so that the struct may gain fields as a named struct may.
func (l apiListing) structure(name string, whole types.Type) string {
	part := func(suffix string, fields types.Type) string {
		part := strings.ToLower(name[:1]) + name[1:] + "_" + suffix
		l[part] = "type " + part + " " + l.structure(part, fields)
		return part
	}
	var lines []string
	for field := range whole.Underlying().(*types.Struct).Fields() {
		if _, unnamed := types.Unalias(field.Type()).(*types.Struct); field.Exported() && unnamed && name != "" {
			lines = append(lines, field.Name()+" "+part(field.Name(), field.Type()))
		} else if field.Exported() {
			lines = append(lines, field.Name()+" "+l.spell(field.Type()))
		}
	}
	if promoted := promotedFields(whole, whole, map[types.Type]bool{}); len(promoted) > 0 && name != "" {
		lines = append(lines, part("promoted", types.NewStruct(promoted, nil)))
	}
	if !types.Comparable(whole) {
		lines = append(lines, "_ func() // not comparable")
	}
	return "struct {\n" + strings.Join(lines, "\n") + "\n}"
}

// promotedFields returns the exported fields that whole gets from the structs embedded in part.
func promotedFields(whole, part types.Type, seen map[types.Type]bool) (promoted []*types.Var) {
	if pointer, ok := part.Underlying().(*types.Pointer); ok {
		part = pointer.Elem()
	}
	fields, ok := part.Underlying().(*types.Struct)
	if !ok || seen[fields] {
		return nil
	}
	seen[fields] = true
	for field := range fields.Fields() {
		if found, path, _ := types.LookupFieldOrMethod(whole, true, nil, field.Name()); found == field && len(path) > 1 {
			promoted = append(promoted, field)
		}
		if field.Embedded() {
			promoted = append(promoted, promotedFields(whole, field.Type(), seen)...)
		}
	}
	return promoted
}

func (l apiListing) spell(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		if arguments := t.TypeArgs(); arguments.Len() > 0 {
			return l.declare(t.Obj()) + "[" + join(arguments.Len(), ", ", func(i int) string { return l.spell(arguments.At(i)) }) + "]"
		}
		return l.declare(t.Obj())
	case *types.Basic:
		if t.Info()&types.IsUntyped != 0 {
			return ""
		}
		return t.Name()
	case *types.Pointer:
		return "*" + l.spell(t.Elem())
	case *types.Slice:
		return "[]" + l.spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.spell(t.Elem()))
	case *types.Map:
		return "map[" + l.spell(t.Key()) + "]" + l.spell(t.Elem())
	case *types.Chan:
		return map[types.ChanDir]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + l.spell(t.Elem())
	case *types.Signature:
		return "func" + l.signature(t)
	case *types.Struct:
		return l.structure("", t)
	case *types.Interface:
		if !t.IsMethodSet() {
			return "interface {" + join(t.NumEmbeddeds(), ";", func(i int) string { return l.spell(t.EmbeddedType(i)) }) + "}"
		}
		return "interface {" + join(t.NumMethods(), "", func(i int) string { return "\n" + t.Method(i).Name() + l.signature(t.Method(i).Signature()) }) + "}"
	default:
		return t.String() // a type parameter or a union
	}
}

func (l apiListing) signature(s *types.Signature) string {
	parameters := join(s.Params().Len(), ", ", func(i int) string {
		text := l.spell(s.Params().At(i).Type())
		if s.Variadic() && i == s.Params().Len()-1 {
			return "..." + strings.TrimPrefix(text, "[]")
		}
		return text
	})
	return "(" + parameters + ") (" + join(s.Results().Len(), ", ", func(i int) string { return l.spell(s.Results().At(i).Type()) }) + ")"
}

func (l apiListing) typeParameters(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	return "[" + join(list.Len(), ", ", func(i int) string { return list.At(i).Obj().Name() + " " + l.spell(list.At(i).Constraint()) }) + "]"
}

func join(n int, separator string, item func(int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, separator)
}

// publicPackages loads the packages that another module can import.
func publicPackages(t testing.TB) (packages []*types.Package) {
	t.Helper()
	var paths []string
	compiled := map[string]string{}
	for line := range strings.Lines(run(t, "..", "go", "list", "-export", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", "./...")) {
		if f := strings.SplitN(strings.TrimSuffix(line, "\n"), " ", 3); f[0] != "main" && !isInternal(f[1]) {
			paths, compiled[f[1]] = append(paths, f[1]), f[2]
		}
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	for _, path := range paths {
		p, err := loader.Import(path)
		testkit.Must(t, err)
		packages = append(packages, p)
	}
	return packages
}

// knownPackages imports packages that are checked already.
type knownPackages map[string]*types.Package

func (k knownPackages) Import(path string) (*types.Package, error) { return k[path], nil }

func (k knownPackages) check(t testing.TB, path, source string) *types.Package {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, 0)
	testkit.Must(t, err)
	k[path], err = (&types.Config{Importer: k, IgnoreFuncBodies: true}).Check(path, files, []*ast.File{file}, nil)
	testkit.Must(t, err)
	return k[path]
}

// apiBreaks returns what a program written against one listing would miss in another.
func apiBreaks(t testing.TB, released, current []byte) (breaks []string) {
	t.Helper()
	for _, change := range apidiff.Changes(knownPackages{}.check(t, "api", string(released)), knownPackages{}.check(t, "api", string(current))).Changes {
		if !change.Compatible {
			breaks = append(breaks, change.Message)
		}
	}
	return breaks
}
