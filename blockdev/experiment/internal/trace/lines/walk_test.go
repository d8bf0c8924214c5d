package lines

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"
)

// textOf walks paths, and returns each line as "number:text". A file that starts with "no" is no trace.
func textOf(paths ...string) (text, notes []string, err error) {
	w := Walker{PartInfix: ".part.", Visit: func(f *File) error {
		if bytes.HasPrefix(f.Head, []byte("no")) {
			return NotATraceError{Reason: "it says no: ask again"}
		}
		r, err := f.Text()
		if err != nil {
			return err
		}
		sample, err := r.Sample(func(Line) bool { return false })
		for _, l := range sample {
			text = append(text, fmt.Sprintf("%d:%s", l.Number, l.Text))
		}
		return err
	}}
	if err := w.Walk(paths); err != nil {
		return nil, nil, err
	}
	return text, w.Notes(), w.CheckSkipped(paths)
}

// writeFiles makes a temporary directory the current one, and fills it.
func writeFiles(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestADirectoryGivesItsLinesInNameOrder(t *testing.T) {
	writeFiles(t, map[string]string{"day10": "c", "day2": "\ufeffa\r\n\r\nb\r"})
	text, _, err := textOf(".")
	if err != nil || !slices.Equal(text, []string{"1:a", "3:b", "1:c"}) {
		t.Errorf("got %q, %v", text, err)
	}
}

func TestOnlyAFoundFileIsPassedOver(t *testing.T) {
	writeFiles(t, map[string]string{"io": "a", "settings": "no"})
	_, notes, err := textOf(".")
	if err != nil || !slices.Equal(notes, []string{"passed over settings: it says no"}) {
		t.Errorf("found: got %q, %v", notes, err)
	}
	_, _, err = textOf("io", "settings")
	if !errors.As(err, new(NotATraceError)) {
		t.Errorf("named: got %v", err)
	}
}

func TestOnePartStandsForAll(t *testing.T) {
	writeFiles(t, map[string]string{"x.part.0": "a", "x.part.1": "", "x.part.2": "b", "y.part.0": "c"})
	for _, path := range []string{"x", "x.part.2"} {
		text, _, err := textOf(path)
		if err != nil || !slices.Equal(text, []string{"1:a", "1:b"}) {
			t.Errorf("%s: got %q, %v", path, text, err)
		}
	}
}
