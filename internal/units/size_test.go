package units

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
		size, err := ParseSize(text)
		if err != nil {
			return
		}
		if again, err := ParseSize(fmt.Sprint(size)); size < 1 || size > 1<<60 || again != size || err != nil {
			t.Errorf("%q is %d, which comes back as %d, %v", text, size, again, err)
		}
	})
}

func TestSizesAreReadAsFioReadsThem(t *testing.T) {
	for _, text := range []string{"256M", "256m", "256MB", "256mb", "256MiB", "256Mi", "256 MiB", "0.25G", ".25g", "262144k", "268435456", "268435456B"} {
		if got, err := ParseSize(text); got != 1<<28 {
			t.Errorf("%s is %d: %v", text, got, err)
		}
	}
	for _, text := range []string{"", "M", "-1M", "1e3", "1,000", "1X", "1MM", "0.1", "99999999P"} {
		if got, err := ParseSize(text); err == nil {
			t.Errorf("%s is %d", text, got)
		}
	}
}
