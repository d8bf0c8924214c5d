package trace

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"
)

// notATrace refuses a file that the user named, and passes over one that was
// only found in a directory or an archive. A semicolon or a colon ends its first clause.
type notATrace string

func (e notATrace) Error() string { return string(e) }

const (
	errEmpty        = notATrace("the file is empty: check it, or the command that feeds it")
	errIllustration = notATrace("the file is a PDF or a picture: name the trace itself")
	notRegular      = "it is no regular file"
)

type skippedFile struct {
	name, reason string
	// unreadable is set if it has contents, and those are the reason.
	unreadable bool
	size       int64
}

// weight says how likely the file is the trace that the user meant. A trace
// is larger than the settings and lists beside it, and a small text beside a
// binary file is rather one of those.
func (f *skippedFile) weight() int64 {
	const smallText = 4 << 10
	switch {
	case !f.unreadable:
		return 0
	case f.reason == string(errIllustration), strings.HasSuffix(f.reason, convertAdvice):
		return 1
	case f.reason == string(errBinary):
		return f.size + smallText
	}
	return f.size + 1
}

// skip notes that a file is passed over.
func (s *scanner) skip(f file, reason string) {
	s.skipped = append(s.skipped, skippedFile{name: f.name, reason: reason})
}

// skipByName passes over documents, which may quote lines of the trace, and hidden files.
func (s *scanner) skipByName(f file, name string) bool {
	hidden := slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return part == "__MACOSX" || strings.HasPrefix(part, ".") && part != "." && part != ".."
	})
	base := strings.ToLower(withoutCompression(path.Base(name)))
	stem, _, _ := strings.Cut(base, ".")
	switch {
	case hidden:
		s.skip(f, "it is hidden")
	case strings.HasPrefix(stem, "readme"), slices.Contains([]string{"license", "licence", "copying", "disclaimer"}, stem), path.Ext(base) == ".md":
		s.skip(f, "it is a document")
	default:
		return false
	}
	return true
}

// outcome names the file in an error, or passes it over.
func (s *scanner) outcome(f file, err error) error {
	var reason notATrace
	_, ofCPU := cpuStem(f.name)
	switch {
	case err == nil, ofCPU && errors.Is(err, errEmpty): // an idle CPU
		return nil
	case f.found && errors.As(err, &reason):
		s.skipped = append(s.skipped, skippedFile{f.name, string(reason), reason != errEmpty, f.size})
		return nil
	}
	return fmt.Errorf("%s: %w", f.name, err)
}

// checkSkipped refuses a trace of no files, or one that lacks day2 beside day1.
func (s *scanner) checkSkipped(paths string) error {
	read := map[string]string{}
	for _, name := range s.Files {
		read[series(name)] = name
	}
	var likeliest *skippedFile
	for i, f := range s.skipped {
		if sibling, ok := read[series(f.name)]; ok && f.unreadable {
			return fmt.Errorf("%s: it is named like %s, but %s; mend it, or name the other files", f.name, sibling, f.reason)
		}
		if likeliest == nil || f.weight() > likeliest.weight() {
			likeliest = &s.skipped[i]
		}
	}
	switch {
	case len(s.Files) > 0:
		return nil
	case likeliest == nil:
		return fmt.Errorf("%s holds no trace: it is empty", paths)
	}
	return fmt.Errorf("%s holds no trace (files passed over: %d); %s: %s", paths, len(s.skipped), likeliest.name, likeliest.reason)
}

// series is a name without its numbers.
func series(name string) string {
	return strings.Join(strings.FieldsFunc(withoutCompression(name)+"/", unicode.IsDigit), "0")
}

func (s *scanner) noteSkipped() {
	for _, f := range s.skipped[:min(len(s.skipped), maxListed)] {
		s.notef("passed over %s: %s", f.name, f.reason[:strings.IndexAny(f.reason+":", ":;")])
	}
	if more := len(s.skipped) - maxListed; more > 0 {
		s.notef("passed over %d more files", more)
	}
}

// noteCopies points out a file that lies beside its own compressed form, or was named twice.
func (s *scanner) noteCopies() {
	seen := map[string]string{}
	for _, name := range s.Files {
		key := withoutCompression(name)
		if first, ok := seen[key]; ok {
			s.notef("%s and %s may be the same file, and both are replayed", first, name)
		}
		seen[key] = name
	}
}

func withoutCompression(name string) string {
	if ext := path.Ext(name); slices.Contains([]string{".gz", ".bz2", ".xz", ".zst"}, ext) {
		return strings.TrimSuffix(name, ext)
	}
	return name
}
