package main

import (
	"fmt"
	"testing"
)

// FuzzSize parses any text. A size that passes must be possible, and mean the same written in bytes.
func FuzzSize(f *testing.F) {
	for _, text := range []string{"4096", "256M", "0.25GiB", ".5 kb", "1024P", "1025p", "0.4", "-1", "1e9", "9007199254740993"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		size, err := parseSize(text)
		if err != nil {
			return
		}
		if again, err := parseSize(fmt.Sprint(size)); size < 1 || size > 1<<60 || again != size || err != nil {
			t.Errorf("%q is %d, which comes back as %d, %v", text, size, again, err)
		}
	})
}
