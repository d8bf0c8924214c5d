package main

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAHeaderMayOnlyDeclareWhatItTests(t *testing.T) {
	for statement, hides := range map[string]bool{
		"if a {}":                           false,
		"if err := f(); err != nil {}":      false,
		"if v, ok := f(); ok {}":            false,
		"if a, b := f(), g(); a < b {}":     false,
		"switch n := f(); { case n > 0: }":  false,
		"switch n := f(); n {}":             false,
		"if f(); a {}":                      true,
		"if n++; n > 0 {}":                  true,
		"if err = f(); err != nil {}":       true,
		"if a := f(); b {}":                 true,
		"if a, b := f(), g(); a {}":         true,
		"if a {} else if b = f(); b {}":     true,
		"switch f(); { case a: }":           true,
		"switch n := f(); { case a: g(n) }": true,
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "a.go"), []byte("package a\nfunc _() {\n"+statement+"\n}\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		if found, err := search(dir); err != nil || len(found) > 0 != hides {
			t.Errorf("%s: %v, %v", statement, found, err)
		}
	}
}
