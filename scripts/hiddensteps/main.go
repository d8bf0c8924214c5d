// Command hiddensteps lists the if and switch headers below the current directory that
// hide a step. A header may only declare what its condition tests.
//
// gocritic's initClause finds calls there, but not assignments.
package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

func main() {
	found, err := search(".")
	if err != nil {
		fmt.Fprintln(os.Stderr, "hiddensteps:", err)
		os.Exit(2)
	}
	for _, position := range found {
		fmt.Printf("%s: this header does more than declare what it tests; give the step a line of its own\n", position)
	}
	if len(found) > 0 {
		os.Exit(1)
	}
}

func search(root string) (found []token.Position, err error) {
	files := token.NewFileSet()
	err = filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return fmt.Errorf("parse: %w", err)
		}
		for node := range ast.Preorder(file) {
			if hidesStep(node) {
				found = append(found, files.Position(node.Pos()))
			}
		}
		return nil
	})
	return found, err
}

func hidesStep(node ast.Node) bool {
	switch s := node.(type) {
	case *ast.IfStmt:
		return s.Init != nil && !declaresOnly(s.Init, namesIn(s.Cond))
	case *ast.SwitchStmt:
		tested := namesIn(s.Tag)
		for _, clause := range s.Body.List {
			tested = append(tested, namesIn(clause.(*ast.CaseClause).List...)...)
		}
		return s.Init != nil && !declaresOnly(s.Init, tested)
	}
	return false
}

// declaresOnly lets one call declare more than is tested, as in v, ok := f(); ok.
func declaresOnly(init ast.Stmt, tested []string) bool {
	declaration, ok := init.(*ast.AssignStmt)
	if !ok || declaration.Tok != token.DEFINE {
		return false
	}
	declared := namesIn(declaration.Lhs...)
	untested := slices.DeleteFunc(slices.Clone(declared), func(name string) bool { return slices.Contains(tested, name) })
	if len(declaration.Rhs) == 1 {
		return len(untested) < len(declared)
	}
	return len(untested) == 0
}

func namesIn(expressions ...ast.Expr) (names []string) {
	for _, expression := range expressions {
		if expression == nil {
			continue
		}
		for node := range ast.Preorder(expression) {
			if name, ok := node.(*ast.Ident); ok {
				names = append(names, name.Name)
			}
		}
	}
	return names
}
